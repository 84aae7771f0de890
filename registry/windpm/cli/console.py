"""What every command prints in the same way: errors, progress, tables and JSON."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import typer


@contextmanager
def clear_errors(as_json: bool = False) -> Iterator[None]:
    """Turn an error into a message and an exit code. With WINDPM_DEBUG set, show the traceback instead."""
    try:
        from windpm_core import InputError, WindpmError

        try:
            yield
        except BrokenPipeError:
            raise
        except (WindpmError, OSError) as error:
            if os.environ.get("WINDPM_DEBUG"):
                raise
            named = isinstance(error, OSError) and error.filename
            message = f"{error.filename}: {error.strerror}" if named else str(error)  # type: ignore[union-attr]
            for line in message.splitlines():
                print(f"error: {line}", file=sys.stderr)
            if as_json:
                faults = error.faults if isinstance(error, InputError) else [message]
                print_json({"status": "bad-input", "errors": faults})
            raise typer.Exit(2) from None
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        raise typer.Exit(130) from None


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Yield a progress callback. It draws a bar on a terminal, and elsewhere prints only the messages."""
    if not sys.stderr.isatty():
        yield lambda doing, fraction: print(doing, file=sys.stderr, flush=True) if fraction is None else None
        return
    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (text, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("reading", total=None)

        def show(doing: str, fraction: float | None) -> None:
            if fraction is None:
                bar.console.print(doing, markup=False, highlight=False)
            else:
                bar.update(task, description=doing, completed=fraction, total=1)

        yield show


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print the first column aligned left and the others right. No cell is cut or wrapped in a narrow terminal."""
    from tabulate import tabulate

    # The header goes in as a row, since tabulate pads real headers. A name such as 007 or 1e3 must stay text.
    print(tabulate([header, *rows], tablefmt="plain", stralign="right", colalign=["left"], disable_numparse=True))


def print_notes(notes: Iterable[str]) -> None:
    """Print notes to standard error."""
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def print_json(document: object) -> None:
    """Print the one document of --json."""
    print(json.dumps(document, indent=2, default=str))
