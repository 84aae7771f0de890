"""Reading a study file, and expanding its variants, grid and axes into the cases to run."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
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
RESOURCES = "farm.resources."


@attrs.frozen
class Case:
    """One variant at one point of the grid. It is run once per seed.

    Attributes:
        label: The name that tables and charts show.
        slug: The label as a folder's name.
        former_slug: The same, as version 0.1.0 wrote it.
        manifest: The manifest's path.
        overrides: The manifest keys to change, by dotted name.
        is_replayed: Whether the case is replayed under its dispatcher, instead of being solved.
        years: The years to replay, as the study file gives them. None stands for those kept back from planning.
    """

    label: str
    slug: str
    former_slug: str
    manifest: Path
    overrides: dict[str, Any]
    is_replayed: bool = False
    years: Any = None


@attrs.frozen
class Design:
    """A study's cases and seeds. Without seeds, each case runs once, with its manifest's seed."""

    title: str
    cases: tuple[Case, ...]
    seeds: tuple[int, ...]

    @property
    def is_replayed(self) -> bool:
        """Whether the study names a dispatcher."""
        return self.cases[0].is_replayed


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
    axis: tuple[Any, ...] = ()
    variant: tuple[Any, ...] = ()
    dispatcher: Any = None
    years: Any = None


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
    return str(value) if isinstance(value, str | date) else json.dumps(value, default=str, ensure_ascii=False)


def _faults(file: _File) -> Iterator[str]:
    if not isinstance(file.set, dict) or not isinstance(file.grid, dict):
        yield "'set' and 'grid' must be written as [set] and [grid], with manifest keys below"
        return
    for number, variant in enumerate(file.variant, 1):
        if not isinstance(variant, dict) or not isinstance(variant.get("name"), str) or not variant["name"].strip():
            yield f'[[variant]] {number} needs name = "NAME"'
    if not all(isinstance(axis, dict) and axis for axis in file.axis):
        yield "each axis must be written as [[axis]], with the manifest keys that change together below"
        return
    yield from _axis_faults(file)
    if len(set(file.seeds)) < len(file.seeds):
        yield "seeds holds a number twice"
    tables = [file.set, file.grid, *file.axis, *(variant for variant in file.variant if isinstance(variant, dict))]
    if file.seeds and any("optimizer.seed" in _flattened(table) for table in tables):
        yield "optimizer.seed is set, and so is seeds; keep one"
    for key in (key for table in tables for key in table if key in ("seeds", "years")):
        yield f"'{key}' stands below a [heading], and so belongs to it; move it to the top of the file"
    yield from _dispatcher_faults(file, [key for table in tables for key in _flattened(table)])
    firsts = (next(iter(axis.values())) for axis in _axes(file))
    lists = (file.seeds, file.variant, *(values for values in firsts if isinstance(values, list)))
    if (runs := math.prod(max(len(values), 1) for values in lists)) > MOST_RUNS:
        yield f"it describes {runs:,} runs, and a study takes at most {MOST_RUNS:,}"


def _axis_faults(file: _File) -> Iterator[str]:
    places = {"[grid]": file.grid} | {f"[[axis]] {number}:": axis for number, axis in enumerate(file.axis, 1)}
    for place, table in places.items():
        lengths = {key: len(values) if isinstance(values, list) else 0 for key, values in _flattened(table).items()}
        for key in (key for key, length in lengths.items() if not length):
            yield f"{place} {key} must be a list of the values to try, as in {key} = [1, 2]"
        if table is not file.grid and len(set(lengths.values()) - {0}) > 1:
            found = listed([f"{key} has {length}" for key, length in lengths.items()])
            yield f"{place} its keys change together, so their lists must be equally long, but {found}"
    for key, count in Counter(key for axis in _axes(file) for key in axis).items():
        if count > 1:
            yield f"{key} is varied twice; keep it in [grid] or in one [[axis]]"


def _dispatcher_faults(file: _File, changed: list[str]) -> Iterator[str]:
    if "dispatcher" in changed:
        yield "'dispatcher' stands below a [heading]; move it to the top of the file, or write dispatcher.use there"
    elif file.dispatcher is None:
        unused = [key for key in changed if key.startswith("dispatcher.")] + ["years"] * (file.years is not None)
        for key in unused:
            yield f'{key} has no effect unless the study replays its variants; put dispatcher = "NAME" at the top'
    elif not isinstance(_dispatcher_keys(file).get("dispatcher.use"), str):
        yield 'dispatcher must be a name such as "forecast", or a table such as { use = "forecast", min_chance = 0.2 }'
    elif file.seeds:
        yield "a study with a dispatcher replays each variant once, so it takes no seeds"


def _axes(file: _File) -> list[dict[str, Any]]:
    """Return the lists of each axis by key. Each key of the grid is an axis of its own."""
    return [*({key: values} for key, values in _flattened(file.grid).items()), *map(_flattened, file.axis)]


def _dispatcher_keys(file: _File) -> dict[str, Any]:
    table = file.dispatcher if isinstance(file.dispatcher, dict) else {"use": file.dispatcher}
    return {} if file.dispatcher is None else _flattened(table, "dispatcher.")


def _cases(file: _File, folder: Path) -> tuple[Case, ...]:
    """Combine each variant with each step of every axis."""
    axes, dispatcher = _axes(file), _dispatcher_keys(file)
    steps = [[dict(zip(axis, row, strict=True)) for row in zip(*axis.values(), strict=True)] for axis in axes]
    echoes = {key for axis in axes for key in _echoes(axis)}
    labels, inputs = [], []
    for variant in file.variant or ({},):
        own = {key: value for key, value in variant.items() if key not in ("name", "base", "example")}
        named = variant if variant.keys() & {"base", "example"} else {"base": file.base, "example": file.example}
        manifest = _manifest(str(named.get("base", "")), str(named.get("example", "")), folder)
        for combination in product(*steps):
            point = {key: value for step in combination for key, value in step.items()}
            parts = _label_parts(_flattened({key: point[key] for key in point if key not in echoes}))
            labels.append(", ".join(filter(None, [variant.get("name"), *parts])) or "base")
            changes = _flattened(file.set) | _flattened(own) | _flattened(point)
            # The study's parameters are those of its own dispatcher, and not of one that takes its place.
            is_same = changes.get("dispatcher.use") in (None, dispatcher.get("dispatcher.use"))
            inputs.append((manifest, dispatcher | changes if is_same else changes))
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"more than one variant or point of the grid is called {listed(repeated)}")
    names = zip(labels, slugs(labels), former_slugs(labels), strict=True)
    return tuple(Case(*name, *given, bool(dispatcher), file.years) for name, given in zip(names, inputs, strict=True))


def _echoes(axis: Mapping[str, Any]) -> Iterator[str]:
    """Yield the keys that a label can do without, such as a vessel's dates where they are those of its team."""
    seen = []
    for key, values in axis.items():
        if (said := (key.rpartition(".")[2], values)) in seen:
            yield key
        seen.append(said)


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
        name = ending if endings.count(ending) == 1 else key.removeprefix(RESOURCES)
        yield shown(value) if ending == "use" else f"{name}={shown(value)}"
