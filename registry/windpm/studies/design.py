"""Reading a study file, and spelling out its variants and grid as the cases to solve."""

import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import attrs

from windpm.examples import example
from windpm.manifest import check_format, read_toml
from windpm.parameters import configured
from windpm_core import InputError
from windpm_core.tables import resolve_path
from windpm_core.wording import listed

MOST_RUNS = 10_000


@attrs.frozen
class Case:
    """One variant at one point of the grid. It is run once per seed."""

    label: str
    slug: str
    """The label as a folder's name."""
    manifest: Path
    overrides: dict[str, Any]


@attrs.frozen
class Design:
    title: str
    cases: tuple[Case, ...]
    seeds: tuple[int, ...]
    """Without any, each case runs once, with its manifest's seed."""


@attrs.frozen
class _File:
    format: int = 1
    title: str = ""
    base: str = ""
    example: str = ""
    seeds: tuple[int, ...] = attrs.field(default=(), validator=attrs.validators.deep_iterable(attrs.validators.ge(0)))
    set: Any = attrs.field(factory=dict)
    grid: Any = attrs.field(factory=dict)
    variant: tuple[Any, ...] = ()


def read_design(path: Path) -> Design:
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
    """A manifest's value in a label or a cell."""
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


def _faults(file: _File) -> Iterator[str]:
    if not isinstance(file.set, dict) or not isinstance(file.grid, dict):
        yield "'set' and 'grid' must be written as [set] and [grid], with manifest keys below"
        return
    for number, variant in enumerate(file.variant, 1):
        if not isinstance(variant, dict) or not isinstance(variant.get("name"), str) or not variant["name"].strip():
            yield f'[[variant]] {number} needs name = "NAME"'
    axes = _dotted(file.grid)
    for key in (key for key, values in axes.items() if not isinstance(values, list) or not values):
        yield f"[grid] {key} must be a list of the values to try, as in {key} = [1, 2]"
    if len(set(file.seeds)) < len(file.seeds):
        yield "seeds holds a number twice"
    tables = [file.set, file.grid, *(variant for variant in file.variant if isinstance(variant, dict))]
    if file.seeds and any("optimizer.seed" in _dotted(table) for table in tables):
        yield "optimizer.seed is set, and so is seeds; keep one"
    for key in (key for table in tables for key in table if key == "seeds"):
        yield f"'{key}' stands below a [heading], and so belongs to it; move it to the top of the file"
    lists = (file.seeds, file.variant, *(values for values in axes.values() if isinstance(values, list)))
    if (runs := math.prod(max(len(values), 1) for values in lists)) > MOST_RUNS:
        yield f"it describes {runs:,} runs, and a study takes at most {MOST_RUNS:,}"


def _cases(file: _File, folder: Path) -> tuple[Case, ...]:
    axes = _dotted(file.grid)
    cases = []
    for variant in file.variant or ({},):
        own = {key: value for key, value in variant.items() if key not in ("name", "base", "example")}
        named = variant if variant.keys() & {"base", "example"} else {"base": file.base, "example": file.example}
        manifest = _manifest(str(named.get("base", "")), str(named.get("example", "")), folder)
        for values in product(*axes.values()):
            point = _dotted(dict(zip(axes, values, strict=True)))
            label = ", ".join(filter(None, [variant.get("name"), *_terms(point)])) or "base"
            cases.append(Case(label, _slug(label), manifest, _dotted(file.set) | _dotted(own) | point))
    if doubled := [label for label, count in Counter(case.label for case in cases).items() if count > 1]:
        raise InputError(f"more than one variant or point of the grid is called {listed(doubled)}")
    slugs = Counter(case.slug for case in cases)
    return tuple(
        case if slugs[case.slug] == 1 else attrs.evolve(case, slug=f"{case.slug}-{_tag(case.label)}") for case in cases
    )


def _manifest(base: str, bundled: str, folder: Path) -> Path:
    if bool(base) == bool(bundled):
        raise InputError('name the manifest at the top, with either base = "windpm.toml" or example = "NAME"')
    return resolve_path(folder, base) if base else example(bundled)


def _dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads `optimizer.use = 1` as a table in a table and `"optimizer.use" = 1` as one key. Both mean the same."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _dotted(value, f"{prefix}{key}.") if isinstance(value, dict) and value else {prefix + key: value}
    return flat


def _terms(point: Mapping[str, Any]) -> Iterator[str]:
    """`anneal` and `teams=2`: each key by its last step, where that is enough."""
    endings = [key.rpartition(".")[2] for key in point]
    for (key, value), ending in zip(point.items(), endings, strict=True):
        yield shown(value) if ending == "use" else f"{ending if endings.count(ending) == 1 else key}={shown(value)}"


def _slug(label: str) -> str:
    slug = re.sub(r"[^a-z0-9.]+", "-", label.lower()).strip("-.")
    return slug if 0 < len(slug) <= 60 else f"{slug[:60]}-{_tag(label)}".lstrip("-")


def _tag(label: str) -> str:
    return hashlib.sha256(label.encode()).hexdigest()[:8]
