"""What every kind of plugin has in common."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from windpm_core.columns import Column
from windpm_core.model.farm import Farm


class Plugin:
    name: ClassVar[str]
    """What `use` says in a manifest; the class's own name unless it is set."""
    kind: ClassVar[str]
    needs: ClassVar[Sequence[Column]] = ()
    """The data it reads. It may be a property, where that depends on the parameters."""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def notes(self, farm: Farm) -> Iterable[str]:
        """What the result should say about how this plugin read the farm."""
        return ()
