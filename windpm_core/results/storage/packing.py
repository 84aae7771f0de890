"""Storing the farm and the forms: their arrays go to arrays.npz, and records of the keys go to result.json.

Nothing is pickled, so opening a result runs no code.
"""

import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, StartValue, Total
from windpm_core.model.groups import Groups
from windpm_core.model.jobs import JobTable
from windpm_core.results.result import KeptForm
from windpm_core.results.storage.record import Record, StoredFarm, StoredForm

Arrays = dict[str, NDArray[Any]]

_KINDS: dict[str, type[KeptForm]] = {
    "allowed-starts": AllowedStarts,
    "limit": Limit,
    "total": Total,
    "order": Order,
    "start-value": StartValue,
}
# A form's `fitted` method broadcasts these to their full shape, so they can be stored compactly.
_BROADCAST_FIELDS = ("while_active", "at_start", "at_end", "while_any", "ceiling", "floor")
# The first readers of format 1 know none of these.
_FURTHER_FIELDS = {"floor", "after_end", "while_any", "min_lag", "max_lag"}
# Other matrices, such as costs, are not stored, because the forms already hold what a reader needs from them.
_MATRICES = ("duration", "power_mw")


def write_arrays(arrays: Arrays, file: Path) -> None:
    """Write an .npz file like `np.savez_compressed`, but with the fastest level of compression."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key, values in arrays.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.save(member, values, allow_pickle=False)


def read_arrays(file: Path) -> Arrays:
    """Read all arrays of an .npz file."""
    with np.load(file, allow_pickle=False) as archive:
        return dict(archive)


def packed_farm(farm: Farm, arrays: Arrays) -> StoredFarm:
    """Add the farm's arrays to `arrays`, and return the record that refers to them."""
    arrays["exponents"] = np.asarray(farm.exponents, dtype=float)
    by_job = farm.job_table.columns if farm.job_table else {}
    return StoredFarm(
        turbines=farm.turbines,
        periods=farm.periods,
        dates=farm.dates,
        last_day=farm.last_day,
        by_date=farm.by_date,
        currency=farm.currency,
        constants=dict(farm.constants),
        turbine_columns=_add_arrays(farm.turbine_columns, arrays),
        period_columns=_add_arrays(farm.period_columns, arrays),
        matrices=_add_arrays(
            {name: _compact(farm.matrices[name]) for name in _MATRICES if name in farm.matrices}, arrays
        ),
        job_columns=_add_arrays({name: _compact(cells) for name, cells in by_job.items()}, arrays),
    )


def unpacked_farm(stored: StoredFarm, arrays: Arrays) -> Farm:
    """Rebuild a farm from its record and the arrays."""
    shape = len(stored.turbines), stored.periods
    jobs = len(arrays[stored.job_columns["job"]] if stored.job_columns else stored.turbines)
    if (jobs, stored.periods) != (arrays["starts"].shape[1], len(arrays["exponents"])):
        raise ValueError(f"its {'jobs' if stored.job_columns else 'turbines'} and periods are not those of the plans")
    by_job = {
        name: np.broadcast_to(arrays[key], (jobs, stored.periods)[: arrays[key].ndim])
        for name, key in stored.job_columns.items()
    }
    return Farm(
        stored.turbines,
        stored.periods,
        job_table=JobTable.of(by_job) if by_job else None,
        dates=stored.dates,
        last_day=stored.last_day,
        by_date=stored.by_date,
        currency=stored.currency,
        constants=stored.constants,
        exponents=arrays["exponents"],
        turbine_columns={name: arrays[key] for name, key in stored.turbine_columns.items()},
        period_columns={name: arrays[key] for name, key in stored.period_columns.items()},
        matrices={name: np.broadcast_to(arrays[key], shape) for name, key in stored.matrices.items()},
    )


def packed_forms(
    forms: Sequence[KeptForm], farm: Farm, arrays: Arrays
) -> tuple[tuple[StoredForm, ...], dict[int, StoredForm]]:
    """Add the forms' arrays to `arrays`, and return the records for the keys `forms` and `further_forms`."""
    keys_of_groups: dict[Groups, dict[str, str]] = {}
    plain, further = [], {}
    for position, form in enumerate(forms):
        stored = _packed_form(form, arrays)
        if groups := getattr(form, "groups", None):
            if groups not in keys_of_groups:
                keys_of_groups[groups] = _add_arrays({"groups": np.stack([groups.group, groups.job])}, arrays)
            stored.arrays.update(keys_of_groups[groups])
        if farm.job_table:
            plain.append(stored)
        elif stored.kind == "total" or _FURTHER_FIELDS & {*stored.arrays, *stored.integers}:
            further[position] = stored
        else:
            # `prorated` matters only while a plan is checked, and format 1 has no place for it.
            plain.append(attrs.evolve(stored, integers={}))
    return tuple(plain), further


def unpacked_forms(record: Record, arrays: Arrays, farm: Farm) -> tuple[KeptForm, ...]:
    """Rebuild the forms in their first order, with their full shapes for `farm`."""
    stored = list(record.forms)
    for position, form in sorted(record.further_forms.items()):
        stored.insert(min(position, len(stored)), form)
    keys = {form.arrays["groups"] for form in stored if "groups" in form.arrays}
    groups = {key: Groups.of_pairs((int(arrays[key][0].max()) + 1, len(farm.jobs)), *arrays[key]) for key in keys}
    return tuple(_unpacked_form(form, arrays | groups, farm) for form in stored)


def _packed_form(form: KeptForm, arrays: Arrays) -> StoredForm:
    """Store all of a form but its groups, which the forms of a result have in common."""
    kind = next(kind for kind, cls in _KINDS.items() if isinstance(form, cls))
    fields = attrs.fields_dict(_KINDS[kind])
    given = {name: value for name in fields if name != "groups" and (value := getattr(form, name)) is not None}
    own = {name: value for name, value in given.items() if isinstance(value, np.ndarray)}
    integers = {name: value for name, value in given.items() if isinstance(value, int)}
    return StoredForm(
        kind=kind,
        texts={name: str(value) for name, value in given.items() if name not in own and name not in integers},
        integers={name: value for name, value in integers.items() if value != fields[name].default},
        arrays=_add_arrays(
            {name: _compact(own[name]) if name in _BROADCAST_FIELDS else own[name] for name in own}, arrays
        ),
    )


def _unpacked_form(stored: StoredForm, values: Mapping[str, Any], farm: Farm) -> KeptForm:
    fields = {**stored.texts, **stored.integers, **{name: values[key] for name, key in stored.arrays.items()}}
    form = _KINDS[stored.kind](**fields).fitted(farm)
    # Fitting copies the groups, and the forms should share them again.
    return attrs.evolve(form, **{name: fields[name] for name in fields.keys() & {"groups"}})


def _add_arrays(named: Arrays, arrays: Arrays) -> dict[str, str]:
    """Add `named` to `arrays`, and return the key of each. Keys are numbers, as a name may be invalid in a zip."""
    keys = {name: str(len(arrays) + position) for position, name in enumerate(named)}
    arrays.update({keys[name]: values for name, values in named.items()})
    return keys


def _compact(values: NDArray[Any]) -> NDArray[Any]:
    """Cut each axis along which the values are constant to length 1."""
    for axis in range(values.ndim):
        first = values.take([0], axis)
        if (values == first).all():
            values = first
    return values
