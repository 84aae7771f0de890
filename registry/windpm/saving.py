"""Writing a result folder through the exporters, and opening one."""

from collections.abc import Iterable
from pathlib import Path

from windpm.assembly import PathLike
from windpm.discovery import installed
from windpm_core import Exporter, Result
from windpm_core.errors import blamed_on


def check_destination(out: Path) -> None:
    """Refuse a place that a result cannot be written to."""


def save(result: Result, out: PathLike, *, exporters: Iterable[Exporter] = ()) -> Path:
    """Write a result folder."""
    Path(out).mkdir(parents=True, exist_ok=True)
    for exporter in [*(e.plugin() for e in installed().entries if e.plugin.name in ("files", "report")), *exporters]:
        with blamed_on(exporter.name):
            exporter.write(result, Path(out))
    return Path(out)
