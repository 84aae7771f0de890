"""Between a manifest's keys and a plugin's fields."""

import math
from collections.abc import Callable, Mapping
from datetime import date, time
from functools import cache
from typing import Any, TypeVar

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
    """A class's fields, by the key that sets them."""
    return {field.alias: field for field in attrs.fields(cls) if field.init} if attrs.has(cls) else {}


def configured(cls: type[T], given: Mapping[str, Any], place: str) -> T:
    """An instance from a manifest's table. `place` begins every message."""
    try:
        return _converter().structure(_native(given), cls)
    except Exception as error:
        raise InputError(*(f"{place}: {fault}" for fault in _faults(error, ""))) from None


def _native(value: object) -> object:
    """With NumPy's numbers and arrays, and ranges, as the values that a manifest would hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _native(each) for key, each in value.items()}
    if isinstance(value, list | range):
        return [_native(each) for each in value]
    return tuple(map(_native, value)) if isinstance(value, tuple) else value


def described(plugin: Plugin) -> dict[str, Any]:
    """The manifest table that gives this plugin, with every parameter spelt out."""
    return {"use": plugin.name} | _fields(plugin)


def _fields(instance: object) -> dict[str, Any]:
    return {key: plain(getattr(instance, field.name)) for key, field in parameters(type(instance)).items()}


def plain(value: object) -> object:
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
    if isinstance(error, cattrs.ClassValidationError | cattrs.IterableValidationError):
        noted, plain = error.group_exceptions()
        faults = [fault for each in plain for fault in _faults(each, path)]
        for each, note in noted:
            step = note.name.lstrip("_") if isinstance(note, cattrs.AttributeValidationNote) else note.index
            faults += _faults(
                each, f"{path} item {step + 1}" if isinstance(step, int) else f"{path}.{step}".lstrip(".")
            )
        return faults
    causes = error.faults if isinstance(error, InputError) else [str(error.args[0]) if error.args else repr(error)]
    return [f"{path}: {cause}" if path else cause for cause in causes]


def _scalar(value: object, kind: type) -> object:
    """cattrs would make 2 of 2.7 and True of "false"."""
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
    converter = cattrs.Converter()
    for kind in _EXPECTED:
        converter.register_structure_hook(kind, _scalar)
    configure_union_passthrough(bool | int | float | str, converter)

    def table(cls: type) -> Callable[[Any, type], Any]:
        fields = parameters(attrs.resolve_types(cls))
        structure: Callable[[Any, type], Any] = make_dict_structure_fn(cls, converter, _cattrs_use_alias=True)

        def checked(given: Any, _: type) -> Any:
            if not isinstance(given, Mapping):
                raise ValueError(f"expected a table with the keys {', '.join(fields)}, found {given!r}")
            faults = [unknown("key", key, fields) for key in given if key not in fields]
            required = [key for key, field in fields.items() if field.default is attrs.NOTHING]
            if faults := faults + [f"the key '{key}' is missing" for key in required if key not in given]:
                raise InputError(*faults)
            return structure(given, cls)

        return checked

    def array(kind: Any) -> Callable[[Any, Any], Any]:
        def checked(given: Any, _: Any) -> Any:
            # A text would be taken for a list of its letters.
            if not isinstance(given, list | tuple):
                raise ValueError(f"expected a list in square brackets, found {given!r}")
            members = getattr(kind, "__args__", ())
            if getattr(kind, "__origin__", None) is tuple and ... not in members:
                if len(given) != len(members):
                    raise ValueError(f"expected a list of {len(members)}, found {given!r}")
                return tuple(converter.structure(each, member) for each, member in zip(given, members, strict=True))
            items = list_structure_factory(list[members[0]] if members else list, converter)(given, kind)  # type: ignore[valid-type]
            return items if getattr(kind, "__origin__", kind) is list else tuple(items)

        return checked

    converter.register_structure_hook_factory(attrs.has, table)
    converter.register_structure_hook_factory(
        lambda kind: is_sequence(kind) or getattr(kind, "__origin__", None) is tuple, array
    )
    return converter
