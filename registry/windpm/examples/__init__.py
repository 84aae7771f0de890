"""The bundled examples, a folder each."""

import os
import shutil
from pathlib import Path

from windpm_core import InputError
from windpm_core.wording import unknown


def names() -> list[str]:
    return sorted({file.parent.name for file in Path(__file__).parent.glob("*/*.toml")})


def example(name: str) -> Path:
    """A bundled example's manifest, or its study file."""
    if name not in names():
        raise InputError(unknown("example", name, names()))
    folder = Path(__file__).parent / name
    return folder / ("study.toml" if (folder / "study.toml").exists() else "windpm.toml")


def init(folder: str | os.PathLike[str], name: str = "starter") -> Path:
    """Copy an example to edit, and return its manifest."""
    source = example(name)
    shutil.copytree(source.parent, folder, dirs_exist_ok=True)
    return Path(folder) / source.name
