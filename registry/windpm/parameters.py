"""Converting between a manifest's tables and the fields of a plugin's class."""

import math
from collections.abc import Callable, Mapping
from datetime import date, time
from functools import cache, partial
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

import attrs
import cattrs
import numpy as np
from cattrs.cols import is_sequence, list_structure_factory
from cattrs.gen import make_dict_structure_fn
from cattrs.strategies import configure_union_passthrough

from windpm_core import InputError
from windpm_core.interfaces import Plugin
from windpm_core.wording import unknown

T = TypeVar("T")
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a finite number", str: "a text in quotes"}


def parameters(cls: type) -> "dict[str, attrs.Attribute[Any]]":
    """Return a class's fields, by the manifest key that sets each. Metadata gives a key that Python reserves."""
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    return {field.metadata.get("key", field.alias): field for field in fields if field.init}


def configured(cls: type[T], given: Mapping[str, Any], place: str) -> T:
    """Build an instance from a manifest's table. Raise `InputError` with every fault, each beginning with `place`."""
    try:
        return _converter().structure(_native(given), cls)
    except Exception as error:
        raise InputError(*(f"{place}: {fault}" for fault in _faults(error, ""))) from None


def _native(value: object) -> object:
    """Replace NumPy's numbers and arrays, and ranges, by the plain values that a manifest would hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _native(each) for key, each in value.items()}
    if isinstance(value, list | range):
        return [_native(each) for each in value]
    return tuple(map(_native, value)) if isinstance(value, tuple) else value


def described(plugin: Plugin) -> dict[str, Any]:
    """Return the manifest table that gives this plugin, with every parameter written out."""
    return {"use": plugin.name} | _fields(plugin)


def _fields(instance: object) -> dict[str, Any]:
    return {key: plain(getattr(instance, field.name)) for key, field in parameters(type(instance)).items()}


def plain(value: object) -> object:
    """Convert a parameter's value to types that JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if attrs.has(type(value)):
        return _fields(value)
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)


def _faults(error: BaseException, path: str) -> list[str]:
    """Flatten cattrs's nested errors into messages, each with the path of its key."""
    if isinstance(error, cattrs.ClassValidationError | cattrs.IterableValidationError):
        noted, plain = error.group_exceptions()
        faults = [fault for each in plain for fault in _faults(each, path)]
        keys = {field.name: key for key, field in parameters(error.cl).items()}
        for each, note in noted:
            step = keys.get(note.name, note.name) if isinstance(note, cattrs.AttributeValidationNote) else note.index
            faults += _faults(
                each, f"{path} item {step + 1}" if isinstance(step, int) else f"{path}.{step}".lstrip(".")
            )
        return faults
    causes = error.faults if isinstance(error, InputError) else [str(error.args[0]) if error.args else repr(error)]
    return [f"{path}: {cause}" if path else cause for cause in causes]


def _scalar(value: object, kind: type) -> object:
    """Convert a single value strictly. cattrs alone would turn 2.7 into 2, and "false" into True."""
    if isinstance(value, int | float) and not isinstance(value, bool) and -1e300 < value < 1e300:
        if kind is float:
            return float(value)
        if kind is int and value == math.floor(value):
            return int(value)
    if kind is str and type(value) in (int, date, time):
        return str(value)
    if kind in (bool, str) and type(value) is kind:
        return value
    raise ValueError(f"expected {_EXPECTED[kind]}, found {value!r}")


@cache
def _converter() -> cattrs.Converter:
    """Return a cattrs converter that is strict about types, and whose messages use a manifest's words."""
    converter = cattrs.Converter()
    for kind in _EXPECTED:
        converter.register_structure_hook(kind, _scalar)
    converter.register_structure_hook_func(_is_table_or_list, _table_or_list)
    configure_union_passthrough(bool | int | float | str, converter)
    converter.register_structure_hook_factory(attrs.has, _table_hook)
    converter.register_structure_hook_factory(
        lambda kind: is_sequence(kind) or _is_tuple(kind), lambda kind: partial(_sequence, kind)
    )
    return converter


def _table_hook(cls: type) -> Callable[[Any, type], Any]:
    """Return the hook that builds an attrs class from a table. It reports all unknown and missing keys together."""
    fields = parameters(attrs.resolve_types(cls))
    structure: Callable[[Any, type], Any] = make_dict_structure_fn(cls, _converter(), _cattrs_use_alias=True)

    def checked(given: Any, _: type) -> Any:
        if not isinstance(given, Mapping):
            raise ValueError(f"expected a table with the keys {', '.join(fields)}, found {given!r}")
        faults = [unknown("key", key, fields) for key in given if key not in fields]
        tables = (key for key in given if key in fields and get_origin(fields[key].type) is dict)
        faults += (
            f"{key}: expected a table, found {given[key]!r}" for key in tables if not hasattr(given[key], "items")
        )
        required = [key for key, field in fields.items() if field.default is attrs.NOTHING]
        if faults := faults + [f"the key '{key}' is missing" for key in required if key not in given]:
            raise InputError(*faults)
        return structure({fields[key].alias: value for key, value in given.items()}, cls)

    return checked


def _sequence(kind: Any, given: Any, _: Any) -> Any:
    """Convert a list to the sequence type `kind`. A string is refused, as cattrs would split it into letters."""
    if not isinstance(given, list | tuple):
        raise ValueError(f"expected a list in square brackets, found {given!r}")
    members = getattr(kind, "__args__", ())
    if _is_tuple(kind) and ... not in members:
        if len(given) != len(members):
            raise ValueError(f"expected a list of {len(members)}, found {given!r}")
        return tuple(_converter().structure(each, member) for each, member in zip(given, members, strict=True))
    items = list_structure_factory(list[members[0]] if members else list, _converter())(given, kind)  # type: ignore[valid-type]
    return items if getattr(kind, "__origin__", kind) is list else tuple(items)


def _is_tuple(kind: Any) -> bool:
    return getattr(kind, "__origin__", None) is tuple


def _is_table_or_list(kind: Any) -> bool:
    members = get_args(kind) if get_origin(kind) in (Union, UnionType) else ()
    return any(map(attrs.has, members)) and any(map(_is_tuple, members))


def _table_or_list(given: Any, kind: Any) -> Any:
    """Convert a value that may be a table or a list. cattrs alone cannot choose between the two."""
    if given is None and type(None) in get_args(kind):
        return None
    fits = attrs.has if isinstance(given, Mapping) else _is_tuple
    return _converter().structure(given, next(filter(fits, get_args(kind))))
