"""Small results, and comparing them."""

import csv

import attrs
import numpy as np

import windpm
from windpm_core import Exporter
from windpm_core.model.groups import Groups
from windpm_core.results.storage.record import facts_of, strict


def quick_result(seed=1, **options):
    overrides = {"optimizer.generations": 3, "optimizer.population": 20}
    return windpm.solve(windpm.example("starter"), optimizer="pymoo-nsga2", seed=seed, overrides=overrides, **options)


@attrs.frozen
class ShortReport(Exporter):
    """Takes the place of the report, which is megabytes long."""

    name = "report"
    takes_jobs = True

    def write(self, result, path):
        (path / "report.html").write_text(str(result.front.tolist()))


def contents(folder):
    """Every visible file's bytes, by its path in the folder."""
    files = {file.relative_to(folder): file for file in folder.rglob("*") if file.is_file()}
    return {name.as_posix(): file.read_bytes() for name, file in files.items() if not name.parts[0].startswith(".")}


def rows(file):
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))[1:]


def assert_kept(stored, read):
    """Records may gain fields, and lose none."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_kept(value, read[key])
    elif isinstance(stored, list):
        for value, other in zip(stored, read, strict=True):
            assert_kept(value, other)
    else:
        assert stored == read


def assert_same_result(read, written):
    assert strict(facts_of(read)) == strict(facts_of(written))
    np.testing.assert_array_equal(read.front, written.front, strict=True)
    np.testing.assert_array_equal(read.starts, written.starts, strict=True)
    for name in ("turbines", "periods", "dates", "last_day", "currency", "exponents", "duration", "jobs"):
        np.testing.assert_array_equal(getattr(read.farm, name), getattr(written.farm, name))
    for form, original in zip(read.forms, written.forms, strict=True):
        assert isinstance(original, type(form))
        for field in attrs.fields(type(form)):
            values = (getattr(each, field.name) for each in (form, original))
            np.testing.assert_equal(*(each.key if isinstance(each, Groups) else each for each in values), strict=True)
