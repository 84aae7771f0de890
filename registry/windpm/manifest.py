"""Reading a manifest, and overriding its keys."""

import copy
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windpm_core import InputError
from windpm_core.tables import read_text
from windpm_core.wording import unknown

FORMAT = 1
_SINGLE = ("farm", "attitude", "optimizer", "dispatcher")
_LISTS = ("objective", "constraint", "exporter")
_KEYS = ("format", "plugins", *_SINGLE, *_LISTS)


def manifest_file(path: Path | str) -> Path:
    """Return the manifest's path. For a folder, that is the windpm.toml in it."""
    return Path(path) / "windpm.toml" if Path(path).is_dir() else Path(path)


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file, or raise `InputError`."""
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_hint_on_backslashes(error)}") from None


def _hint_on_backslashes(error: Exception) -> str:
    is_about_escape = re.search(r"\\|hex|Escaped", str(error))
    return "; write a Windows path in 'single quotes' or with /" if is_about_escape else ""


def check_format(data: Mapping[str, Any], path: Path) -> None:
    """Refuse a file whose `format` is not a version that this windpm reads."""
    version = data.get("format", FORMAT)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: format is {version!r}; expected format = {FORMAT}")
    if version > FORMAT:
        advice = "upgrade windpm from a clone, as it is not on PyPI"
        raise InputError(f"{path}: is of format {version}, and this windpm reads up to {FORMAT}; {advice}")


def read_manifest(path: Path, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the manifest's tables with the overrides applied. Its layout is checked, but not the plugins' keys."""
    if path.suffix.lower() in (".xlsx", ".csv"):
        raise InputError(
            f"{path}: is a table, not a manifest; name the windpm.toml that lists it, which `windpm init` writes"
        )
    data = read_toml(path)
    check_format(data, path)
    if "farm" not in data and data.keys() & {"base", "example", "variant", "grid"}:
        raise InputError(f"{path}: is a study, not a manifest; run it with `windpm study`")
    _check_layout(data, path)
    # Change `use` first, so that the other overrides apply to the new plugin.
    for key, value in sorted(overrides.items(), key=lambda pair: not pair[0].endswith(".use")):
        _override(data, key, copy.deepcopy(value))
    _check_layout(data, path)
    if "use" not in data.get("dispatcher", {"use": ""}):
        raise InputError(f'{path}: [dispatcher] needs use = "NAME"; `windpm plugins` lists the names')
    if missing := [key for key in ("farm", "objective") if not data.get(key)]:
        raise InputError(*(f"{path}: {heading(key)} is missing" for key in missing))
    return data


def heading(key: str) -> str:
    """Return a key as its TOML heading, such as `[farm]` or `[[objective]]`."""
    return f"[[{key}]]" if key in _LISTS else f"[{key}]"


def parse_setting(text: str) -> tuple[str, Any]:
    """Split the `KEY=VALUE` of --set. The value is read as TOML, or else as plain text."""
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: expected KEY=VALUE, as in optimizer.generations=200")
    if text.startswith("'"):
        raise InputError(f'--set {text}: the shell has kept the single quotes; in cmd, write --set "KEY=VALUE"')
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError as error:
        if value.lstrip().startswith(('"', "[", "{")) and '"' in value and (hint := _hint_on_backslashes(error)):
            raise InputError(f"--set {text}: not valid TOML{hint}") from None
        return key.strip(), value.strip()


def _check_layout(data: Mapping[str, Any], path: Path) -> None:
    faults = [unknown("key", key, _KEYS) for key in data if key not in _KEYS]
    for key in (key for key in (*_SINGLE, *_LISTS) if key in data):
        tables = data[key] if key in _LISTS else [data[key]]
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            faults.append(f"'{key}' must be written as {heading(key)}, with its keys below")
        elif not all(isinstance(table.get("use", None if key in _LISTS else ""), str) for table in tables):
            faults.append(f'{heading(key)} needs use = "NAME"; `windpm plugins` lists the names')
    files = data.get("plugins", [])
    if not isinstance(files, list) or not all(isinstance(file, str) for file in files):
        faults.append('plugins must be a list of files, as in plugins = ["my_rule.py"]')
    if faults:
        raise InputError(*(f"{path}: {fault}" for fault in faults))


def _override(data: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key. Within a list of plugins, a part of the key is a plugin's name or its number from 1."""
    *steps, last = key.split(".")
    if steps in (["attitude"], ["dispatcher"]) and last == "use" and data.get(steps[0], {}).get("use") != value:
        data[steps[0]] = {}
    here: Any = data
    for step in steps:
        if isinstance(here, list):
            here = here[_position(here, step, key)]
        else:
            here = here.setdefault(step, [] if here is data and step in _LISTS else {})
        if not isinstance(here, dict | list):
            raise InputError(f"cannot set {key}: '{step}' is a value, not a table")
    here[_position(here, last, key) if isinstance(here, list) else last] = value


def _position(tables: list[Any], step: str, key: str) -> int:
    """Return the index of the plugin that `step` names or numbers."""
    names = [str(table.get("use")) if isinstance(table, dict) else "" for table in tables]
    if step.isdecimal() and 1 <= int(step) <= len(tables):
        return int(step) - 1
    if names.count(step) != 1:
        cause = f"'{step}' is listed twice, so use its number" if step in names else unknown("entry", step, names)
        raise InputError(f"cannot set {key}: {cause}")
    return names.index(step)
