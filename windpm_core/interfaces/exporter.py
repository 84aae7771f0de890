"""The interface of exporters."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar

from windpm_core.model.plugin import Plugin
from windpm_core.results.result import Result


class Exporter(Plugin, ABC):
    """Writes a result, or one plan of it."""

    kind = "exporter"
    suffixes: ClassVar[tuple[str, ...]] = ()
    """The endings, such as ".csv", of the one-plan files it writes. With none, it adds files to a result folder."""

    @abstractmethod
    def write(self, result: Result, path: Path) -> None:
        """`path` is the folder; or, with `suffixes`, the file, and `result` then holds the chosen plan alone."""
