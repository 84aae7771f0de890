"""Writing the package of a new plugin, ready to install and test."""

import keyword
import os
import re
from importlib.util import find_spec
from pathlib import Path
from string import Template

from windpm.discovery import installed
from windpm_core import InputError
from windpm_core.wording import unknown

_KINDS = ("constraint", "objective", "attitude", "optimizer", "dispatcher")
_TEMPLATES = Path(__file__).parent / "templates"
_NAME = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
_LONGEST_NAME = 40
_TABLES = {"constraint": "[[constraint]]", "objective": "[[objective]]"}


def new_plugin(folder: str | os.PathLike[str], kind: str, name: str) -> Path:
    """Write an installable package with one working plugin and its tests.

    Args:
        folder: Where to write the package. It is created if it does not exist.
        kind: "constraint", "objective", "attitude", "optimizer" or "dispatcher".
        name: What manifests will call the plugin, such as "cable-cap". It has up to 40 lower-case letters, digits and
            single hyphens, and begins with a letter.

    Returns:
        The path of the plugin's module, which is the file to edit.

    Raises:
        InputError: The kind or the name is invalid, the name is taken, or one of the files exists already.
    """
    folder = Path(folder)
    module = f"windpm_{name.replace('-', '_')}"
    _check_choice(kind, name, module)
    words = {"kind": kind, "name": name, "module": module, "table": _TABLES.get(kind, f"[{kind}]")}
    words["Class"] = _class_name(kind, name)
    templates = {
        folder / "pyproject.toml": "pyproject.toml",
        folder / "README.md": "README.md",
        folder / f"{module}.py": f"{kind}.py",
        folder / "tests" / f"test_{module}.py": f"test_{kind}.py",
    }
    if taken := [path for path in templates if os.path.lexists(path)]:
        raise InputError(*(f"{path} exists already, and is left as it is; choose another folder" for path in taken))
    for parent in (folder / "tests", folder, *folder.parents):
        if os.path.lexists(parent) and not parent.is_dir():
            raise InputError(f"{parent} is a file, not a folder")
    (folder / "tests").mkdir(parents=True, exist_ok=True)
    for path, template in templates.items():
        with path.open("x", encoding="utf-8") as file:
            file.write(Template(_template(template)).substitute(words))
    return folder / f"{module}.py"


def _template(name: str) -> str:
    return (_TEMPLATES / f"{name}.template").read_text(encoding="utf-8")


def _check_choice(kind: str, name: str, module: str) -> None:
    """Refuse an unknown kind, and a name that is invalid or already in use."""
    if kind not in _KINDS:
        raise InputError(unknown("kind", kind, _KINDS))
    if not _NAME.fullmatch(name) or len(name) > _LONGEST_NAME:
        raise InputError(
            f"the name {name!r} will not do: expected up to {_LONGEST_NAME} small letters, digits and single hyphens, "
            "beginning with a letter, as in cable-cap"
        )
    for entry in installed().entries:
        if entry.plugin.name == name:
            raise InputError(f"the name '{name}' is taken by a plugin from {entry.package}; choose another")
    if find_spec(module):
        raise InputError(f"the name '{name}' would give a module that hides the installed {module}; choose another")


def _class_name(kind: str, name: str) -> str:
    """Return the class's name. It gets the suffix Plugin if it would be a keyword, or hide an imported name."""
    plain = name.title().replace("-", "")
    code = _template(f"{kind}.py") + _template(f"test_{kind}.py")
    clashes = keyword.iskeyword(plain) or re.search(rf"import .*\b{plain}\b", code)
    return f"{plain}Plugin" if clashes else plain
