"""Reading a study file, and expanding its variants and grid into the cases to solve."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import attrs

from windpm.examples import example
from windpm.manifest import check_format, read_toml
from windpm.parameters import configured
from windpm.studies.names import former_slugs, slugs
from windpm_core import InputError
from windpm_core.tables import resolve_path
from windpm_core.wording import listed

MOST_RUNS = 10_000


@attrs.frozen
class Case:
    """One variant at one point of the grid. It is run once per seed.

    Attributes:
        label: The name that tables and charts show.
        slug: The label as a folder's name.
        former_slug: The same, as version 0.1.0 wrote it.
        manifest: The manifest's path.
        overrides: The manifest keys to change, by dotted name.
    """

    label: str
    slug: str
    former_slug: str
    manifest: Path
    overrides: dict[str, Any]


@attrs.frozen
class Design:
    """A study's cases and seeds. Without seeds, each case runs once, with its manifest's seed."""

    title: str
    cases: tuple[Case, ...]
    seeds: tuple[int, ...]


@attrs.frozen
class _File:
    """The keys of a study file."""

    format: int = 1
    title: str = ""
    base: str = ""
    example: str = ""
    seeds: tuple[int, ...] = attrs.field(default=(), validator=attrs.validators.deep_iterable(attrs.validators.ge(0)))
    set: Any = attrs.field(factory=dict)
    grid: Any = attrs.field(factory=dict)
    variant: tuple[Any, ...] = ()


def read_design(path: Path) -> Design:
    """Read and check a study file, or the study.toml in a folder."""
    path = path / "study.toml" if path.is_dir() else path
    data = read_toml(path)
    check_format(data, path)
    if "farm" in data and "objective" in data:
        raise InputError(f'{path} is a manifest, not a study; a study file names one with base = "{path.name}"')
    file = configured(_File, data, str(path))
    try:
        if faults := list(_faults(file)):
            raise InputError(*faults)
        return Design(file.title or path.name, _cases(file, path.parent), file.seeds)
    except InputError as error:
        raise InputError(*(f"{path}: {fault}" for fault in error.faults)) from None


def shown(value: object) -> str:
    """Format a manifest's value for a label or a table cell."""
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


def _faults(file: _File) -> Iterator[str]:
    if not isinstance(file.set, dict) or not isinstance(file.grid, dict):
        yield "'set' and 'grid' must be written as [set] and [grid], with manifest keys below"
        return
    for number, variant in enumerate(file.variant, 1):
        if not isinstance(variant, dict) or not isinstance(variant.get("name"), str) or not variant["name"].strip():
            yield f'[[variant]] {number} needs name = "NAME"'
    axes = _flattened(file.grid)
    for key in (key for key, values in axes.items() if not isinstance(values, list) or not values):
        yield f"[grid] {key} must be a list of the values to try, as in {key} = [1, 2]"
    if len(set(file.seeds)) < len(file.seeds):
        yield "seeds holds a number twice"
    tables = [file.set, file.grid, *(variant for variant in file.variant if isinstance(variant, dict))]
    if file.seeds and any("optimizer.seed" in _flattened(table) for table in tables):
        yield "optimizer.seed is set, and so is seeds; keep one"
    for key in (key for table in tables for key in table if key == "seeds"):
        yield f"'{key}' stands below a [heading], and so belongs to it; move it to the top of the file"
    lists = (file.seeds, file.variant, *(values for values in axes.values() if isinstance(values, list)))
    if (runs := math.prod(max(len(values), 1) for values in lists)) > MOST_RUNS:
        yield f"it describes {runs:,} runs, and a study takes at most {MOST_RUNS:,}"


def _cases(file: _File, folder: Path) -> tuple[Case, ...]:
    """Combine each variant with each point of the grid."""
    axes = _flattened(file.grid)
    labels, inputs = [], []
    for variant in file.variant or ({},):
        own = {key: value for key, value in variant.items() if key not in ("name", "base", "example")}
        named = variant if variant.keys() & {"base", "example"} else {"base": file.base, "example": file.example}
        manifest = _manifest(str(named.get("base", "")), str(named.get("example", "")), folder)
        for values in product(*axes.values()):
            point = _flattened(dict(zip(axes, values, strict=True)))
            labels.append(", ".join(filter(None, [variant.get("name"), *_label_parts(point)])) or "base")
            inputs.append((manifest, _flattened(file.set) | _flattened(own) | point))
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"more than one variant or point of the grid is called {listed(repeated)}")
    names = zip(labels, slugs(labels), former_slugs(labels), strict=True)
    return tuple(Case(*name, *given) for name, given in zip(names, inputs, strict=True))


def _manifest(base: str, bundled: str, folder: Path) -> Path:
    if bool(base) == bool(bundled):
        raise InputError('name the manifest at the top, with either base = "windpm.toml" or example = "NAME"')
    return resolve_path(folder, base) if base else example(bundled)


def _flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn nested tables into dotted keys, so that `optimizer.use` means the same with or without TOML's quotes."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) and value else {prefix + key: value}
    return flat


def _label_parts(point: Mapping[str, Any]) -> Iterator[str]:
    """Describe a point of the grid, as in `anneal` and `teams=2`. A key is cut to its last part if that is unique."""
    endings = [key.rpartition(".")[2] for key in point]
    for (key, value), ending in zip(point.items(), endings, strict=True):
        yield shown(value) if ending == "use" else f"{ending if endings.count(ending) == 1 else key}={shown(value)}"
