"""The names of the runs' folders, which are valid and distinct on Windows, macOS and Linux."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from windpm_core.results.storage import RECORD
from windpm_core.tables.drafts import WINDOWS_DEVICE

_LONGEST = 60
# Windows limits a path to 260 characters, so a name that must be cut is cut well below `_LONGEST`.
_CUT = 30


def slugs(labels: Sequence[str], cut: int = _CUT) -> list[str]:
    """Return a name for each label: its small letters, digits and dots, and a hash if those do not tell it apart."""
    names = [_slug(label, cut) for label in labels]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name}-{_hash(label)}" for name, label in zip(names, labels, strict=True)]


def former_slugs(labels: Sequence[str]) -> list[str]:
    """Return the names that version 0.1.0 gave."""
    return slugs(labels, _LONGEST)


def run_folder(runs: Path, slug: str, former_slug: str, seed: int | None) -> Path:
    """Return a run's folder below `runs`. A result that is stored under its former name stays there."""
    ending = "" if seed is None else f"-seed-{seed}"
    former = runs / f"{former_slug}{ending}"
    # Windows takes `aux` and `nul.x` for devices. No slug has an underscore, so the new name is free.
    return former if (former / RECORD).is_file() else runs / WINDOWS_DEVICE.sub(r"\1_", f"{slug}{ending}")


def _slug(label: str, cut: int) -> str:
    slug = re.sub(r"[^a-z0-9.]+", "-", label.lower()).strip("-.")
    return slug if 0 < len(slug) <= _LONGEST else f"{slug[:cut]}-{_hash(label)}".lstrip("-")


def _hash(label: str) -> str:
    return hashlib.sha256(label.encode()).hexdigest()[:8]
