"""What every command prints in the same way: errors, progress, tables and JSON."""

import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress

import typer

# The seconds of silence before a line of progress: for a step that has not been named yet, and for one that has.
_NEW_STEP_SECONDS, _SAME_STEP_SECONDS = 4, 8
_FIRST_STEP, _UNNAMED_STEP = "reading and preparing", "still working"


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


class ProgressLines:
    """A progress callback for a pipe or a log. It prints messages at once, and the present step when `tick` is due."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._began = self._last_line = clock()
        self._step, self._share, self._named = _FIRST_STEP, "", ""

    def __call__(self, doing: str, fraction: float | None) -> None:
        """Take note of a step and its share done, or print a message if `fraction` is None."""
        with self._lock:
            if fraction is None or fraction >= 1:
                # What follows a message or a finished step may never call back.
                self._step, self._share, self._named = _UNNAMED_STEP, "", _UNNAMED_STEP
            else:
                self._step, self._share = doing, f": {int(100 * fraction)}%" if fraction > 0 else ""
            if fraction is None:
                self._print(doing)

    def tick(self) -> None:
        """Print the present step, if nothing has been printed for some seconds."""
        with self._lock:
            now = self._clock()
            if now - self._last_line >= (_SAME_STEP_SECONDS if self._step == self._named else _NEW_STEP_SECONDS):
                self._named = self._step
                self._print(f"{self._step}{self._share} ({now - self._began:.0f} s)")

    def _print(self, line: str) -> None:
        self._last_line = self._clock()
        print(line, file=sys.stderr, flush=True)


@contextmanager
def ticking(tick: Callable[[], None], seconds: float = 0.5) -> Iterator[None]:
    """Call `tick` again and again from a thread, since a step such as reading or compiling never calls back."""
    over = threading.Event()

    def repeat() -> None:
        with suppress(OSError):  # The pipe's reader has gone.
            while not over.wait(seconds):
                tick()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Yield a progress callback. It draws a bar on a terminal, and elsewhere prints a line now and then.

    With WINDPM_PROGRESS=0, it prints only the messages.
    """
    wanted = os.environ.get("WINDPM_PROGRESS") != "0"
    if not (wanted and sys.stderr.isatty()):
        lines = ProgressLines()
        with ticking(lines.tick) if wanted else nullcontext():
            yield lines
        return
    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (text, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(_FIRST_STEP, total=None)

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
