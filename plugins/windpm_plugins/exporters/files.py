"""The files that every result folder has."""

from pathlib import Path

import attrs

from windpm_core import Exporter, Result, hookimpl


@attrs.frozen
class Files(Exporter):
    """Writes the files that every result folder has: front.csv, schedules.csv, result.json and arrays.npz.

    They hold all that is needed to pick a plan later, even if the input files have moved.
    """

    name = "files"
    takes_jobs = True

    def write(self, result: Result, path: Path) -> None:
        from windpm_core.results.storage import write_result

        write_result(result, path)


@hookimpl
def windpm_register() -> list[type[Files]]:
    return [Files]
