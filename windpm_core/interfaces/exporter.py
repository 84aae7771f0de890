"""The interface of exporters."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar

from windpm_core.model.plugin import Plugin
from windpm_core.results.result import Result


class Exporter(Plugin, ABC):
    """Writes a result, or one plan of it.

    Attributes:
        suffixes: The endings, such as ".csv", of the one-plan files that it writes for `windpm pick`. An exporter
            without suffixes adds files to a result folder instead.
    """

    kind = "exporter"
    suffixes: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def write(self, result: Result, path: Path) -> None:
        """Write the files.

        Args:
            result: The result. For an exporter with `suffixes`, it holds only the chosen plan.
            path: The folder to write into. For an exporter with `suffixes`, the file to write.
        """
