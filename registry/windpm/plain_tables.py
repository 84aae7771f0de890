"""Writing a problem out as ordinary tables, whatever source its farm came from."""

from pathlib import Path
from typing import Any

import tomli_w

from windpm.assembly import PathLike, Setup
from windpm.parameters import described
from windpm.solving.provenance import resolved_manifest
from windpm.unused import unread, unused
from windpm_core import InputError
from windpm_core.tables import write_farm


def write_tables(setup: Setup, folder: PathLike) -> Path:
    """Write a setup's farm as CSV tables, with a manifest that states the same problem on them.

    Use it to see or edit the data that a source such as `site` has computed.

    Args:
        setup: What `windpm.load` returned.
        folder: A new or empty folder.

    Returns:
        The path of the new manifest.

    Raises:
        InputError: `folder` exists and is not an empty folder.
    """
    folder = Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: already exists and is not an empty folder; nothing was overwritten")
    folder.mkdir(parents=True, exist_ok=True)
    farm = setup.problem.given_farm
    # What the source computed is written for the user to look at, whether or not a plugin reads it.
    ignore = sorted({name for _, name in unread(setup.problem)} - {name for _, name in unused(setup.problem)})
    ignore += [
        name for name, jobs in zip(farm.turbines, farm.stops.sizes, strict=True) if not jobs and name in farm.derived
    ]
    manifest = resolved_manifest(setup) | {"farm": write_farm(farm, folder) | {"ignore": ignore or None}}
    if setup.problem.attitude:
        manifest["attitude"] = described(setup.problem.attitude)
    path = folder / "windpm.toml"
    path.write_text(tomli_w.dumps(_without_none(manifest)), encoding="utf-8")
    return path


def _without_none(value: Any) -> Any:
    """Drop the keys whose value is None. TOML has no null, and an absent key means the same."""
    if isinstance(value, dict):
        return {key: _without_none(each) for key, each in value.items() if each is not None}
    return [_without_none(each) for each in value] if isinstance(value, list) else value
