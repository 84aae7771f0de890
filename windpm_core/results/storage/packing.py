"""Storing the farm and the forms: their arrays go to arrays.npz, and records of the keys go to result.json.

Nothing is pickled, so opening a result runs no code.
"""

import zipfile
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, StartValue
from windpm_core.results.result import KeptForm
from windpm_core.results.storage.record import StoredFarm, StoredForm

Arrays = dict[str, NDArray[Any]]

_KINDS: dict[str, type[KeptForm]] = {
    "allowed-starts": AllowedStarts,
    "limit": Limit,
    "order": Order,
    "start-value": StartValue,
}
# A form's `fitted` method broadcasts these to their full shape, so they can be stored compactly.
_BROADCAST_FIELDS = ("while_active", "at_start", "at_end", "ceiling")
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
    return StoredFarm(
        turbines=farm.turbines,
        periods=farm.periods,
        dates=farm.dates,
        last_day=farm.last_day,
        currency=farm.currency,
        constants=dict(farm.constants),
        turbine_columns=_add_arrays(farm.turbine_columns, arrays),
        period_columns=_add_arrays(farm.period_columns, arrays),
        matrices=_add_arrays(
            {name: _compact(farm.matrices[name]) for name in _MATRICES if name in farm.matrices}, arrays
        ),
    )


def unpacked_farm(stored: StoredFarm, arrays: Arrays) -> Farm:
    """Rebuild a farm from its record and the arrays."""
    shape = len(stored.turbines), stored.periods
    if shape != (arrays["starts"].shape[1], len(arrays["exponents"])):
        raise ValueError("its turbines and periods are not those of the plans")
    return Farm(
        stored.turbines,
        stored.periods,
        dates=stored.dates,
        last_day=stored.last_day,
        currency=stored.currency,
        constants=stored.constants,
        exponents=arrays["exponents"],
        turbine_columns={name: arrays[key] for name, key in stored.turbine_columns.items()},
        period_columns={name: arrays[key] for name, key in stored.period_columns.items()},
        matrices={name: np.broadcast_to(arrays[key], shape) for name, key in stored.matrices.items()},
    )


def packed_form(form: KeptForm, arrays: Arrays) -> StoredForm:
    """Add the form's arrays to `arrays`, and return the record that refers to them."""
    kind = next(kind for kind, cls in _KINDS.items() if isinstance(form, cls))
    fields = {field.name: getattr(form, field.name) for field in attrs.fields(_KINDS[kind])}
    own = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    # `prorated` matters only while a plan is checked, and format 1 has no place for it.
    return StoredForm(
        kind=kind,
        texts={name: str(value) for name, value in fields.items() if not isinstance(value, np.ndarray | int | None)},
        arrays=_add_arrays(
            {name: _compact(own[name]) if name in _BROADCAST_FIELDS else own[name] for name in own}, arrays
        ),
    )


def unpacked_form(stored: StoredForm, arrays: Arrays, farm: Farm) -> KeptForm:
    """Rebuild a form from its record and the arrays, with its full shape for `farm`."""
    fields: dict[str, Any] = {**stored.texts, **{name: arrays[key] for name, key in stored.arrays.items()}}
    return _KINDS[stored.kind](**fields).fitted(farm)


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
