"""Atomic replacement of a file: if writing fails, the old file stays as it was."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

from windpm_core.errors import InputError


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """Yield a temporary path with the same file name. It replaces `file` if the block ends without an error."""
    target = file.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        folder = Path(mkdtemp(prefix=".windpm-", dir=target.parent))
    except OSError as error:
        reason = "a part of its path is no folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{file}: cannot be written: {reason}") from None
    try:
        yield folder / file.name
        try:
            (folder / file.name).replace(target)
        except OSError as error:
            raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)
