"""What Windows does, simulated on any system."""

import errno
import os
from pathlib import Path


def hold_open(monkeypatch, file):
    """As while Excel has it open, the file can be neither renamed, replaced nor deleted, under any of its names."""
    held = file.stat()

    def guarded(call):
        def refusing(*paths, **options):
            if any(os.path.lexists(path) and os.path.samestat(os.lstat(path), held) for path in paths if not options):
                # Windows names the source first, which is the draft.
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return call(*paths, **options)

        return refusing

    for function in ("rename", "replace", "unlink"):
        monkeypatch.setattr(os, function, guarded(getattr(os, function)))


def without_exchange(monkeypatch):
    """Only Linux can swap two folders."""
    monkeypatch.setattr("windpm_core.results.storage.folders._renameat2", lambda: None)


def limit_paths(monkeypatch, longest):
    """Refuse to make a longer path, with the error that Windows gives."""

    def guarded(call):
        def refusing(path, *more, **options):
            if len(str(path)) > longest:
                raise FileNotFoundError(errno.ENOENT, "No such file or directory", str(path))
            return call(path, *more, **options)

        return refusing

    for method in ("open", "touch"):
        monkeypatch.setattr(Path, method, guarded(getattr(Path, method)))
