"""What every kind of plugin has in common."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from windpm_core.columns import Column
from windpm_core.model.farm import Farm


class Plugin:
    """The base of every plugin: a frozen attrs class whose fields are its keys in a manifest.

    Attributes:
        name: What `use` says in a manifest. By default it is the name of the class.
        kind: Which interface it implements, such as "constraint".
        needs: The columns that it reads. Make this a property if it depends on the parameters.
    """

    name: ClassVar[str]
    kind: ClassVar[str]
    needs: ClassVar[Sequence[Column]] = ()

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def notes(self, farm: Farm) -> Iterable[str]:
        """Sentences for the result about how this plugin read the data, such as a default that it assumed.

        Args:
            farm: The farm's data.
        """
        return ()
