"""The interface of sources."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from windpm_core.arrays import Floats
from windpm_core.columns import Column
from windpm_core.errors import InputError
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

    def forecast(self, given: Any, today: date, notes: list[str]) -> Floats:
        """Read a weather forecast for `dispatch`. A source need not have this method.

        Args:
            given: A path, a pandas DataFrame, or a list of those. Paths are relative to the working directory.
            today: The day to dispatch.
            notes: The list to which warnings are added.

        Returns:
            Shape (members, 192, 2): the wind speed at hub height in m/s and the wave height in m, for each hour from
            today's midnight in the site's local time. NaN is unknown.

        Raises:
            InputError: The source reads no forecasts, or this one has faults or does not cover today's shift.
        """
        raise InputError(f"the source '{self.name}' reads no forecasts; describe the farm with [farm] use = \"site\"")
