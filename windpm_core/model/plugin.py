"""What every kind of plugin has in common."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from windpm_core.columns import Column
from windpm_core.errors import InputError
from windpm_core.model.farm import Farm


class Plugin:
    """The base of every plugin: a frozen attrs class whose fields are its keys in a manifest.

    Attributes:
        name: What `use` says in a manifest. By default it is the name of the class.
        kind: Which interface it implements, such as "constraint".
        needs: The columns that it reads. Make this a property if it depends on the parameters.
        takes_jobs: Whether it is written for jobs, of which a turbine may have several. If not, a farm with a jobs
            table refuses it. A class inherits this only from a base in its own package.
    """

    name: ClassVar[str]
    kind: ClassVar[str]
    needs: ClassVar[Sequence[Column]] = ()
    takes_jobs: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__
        # A subclass of a built-in may have been written for turbines, before its base took jobs.
        declaring = next(base for base in cls.__mro__ if "takes_jobs" in vars(base))
        if declaring.__module__.partition(".")[0] != cls.__module__.partition(".")[0]:
            cls.takes_jobs = False

    def notes(self, farm: Farm) -> Iterable[str]:
        """Sentences for the result about how this plugin read the data, such as a default that it assumed.

        Args:
            farm: The farm's data.
        """
        return ()


def check_takes_jobs(farm: Farm, plugins: Iterable[Plugin]) -> None:
    """On a farm with a jobs table, raise an `InputError` that names each plugin which was written for turbines."""
    if farm.job_table and (refused := [plugin for plugin in plugins if not plugin.takes_jobs]):
        raise InputError(
            *(
                f"the {plugin.kind} '{plugin.name}' was written for one job per turbine, and this farm has a jobs "
                "table, where it could count a turbine twice; its author must make it work by job, as 'Taking jobs' "
                "in docs/plugins.md describes, and set takes_jobs = True"
                for plugin in refused
            )
        )
