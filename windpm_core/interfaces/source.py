"""The interface of sources."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

from windpm_core.columns import Column
from windpm_core.model.farm import Farm
from windpm_core.model.plugin import Plugin


class Source(Plugin, ABC):
    """Where the farm comes from."""

    kind = "source"

    @abstractmethod
    def load(self, folder: Path, needs: Sequence[Column]) -> Farm:
        """Read the farm.

        Args:
            folder: The manifest's folder. Paths in the parameters are relative to it.
            needs: The columns that the problem's plugins declare.

        Raises:
            InputError: A file is missing or has faults.
        """
