"""What the command line prints besides results: errors, warnings and progress."""

import math
import os
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from heliogrid.errors import HeliogridError, HeliogridWarning
from heliogrid.errors.wording import in_flags
from heliogrid.storage.failures import is_out_of_room, not_written
from heliogrid.storage.inputs import remembering_inputs

_command_line: ContextVar[str] = ContextVar("command_line", default="heliogrid")
_showing: ContextVar[bool] = ContextVar("showing", default=False)


def command_line() -> str:
    """The command being run, as it would be typed."""
    return _command_line.get()


def note(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def reporting(arguments: list[str]) -> Iterator[None]:
    """Print warnings as one line each, and turn bad input into a message and exit code 2."""
    _command_line.set(shlex.join(["heliogrid", *arguments]))
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            note(f"warning: {message}")

    with warnings.catch_warnings(), remembering_inputs(), in_flags():
        warnings.simplefilter("always", HeliogridWarning)
        warnings.showwarning = show
        try:
            with _flushing_results():
                yield
        except HeliogridError as error:
            note(f"error: {error.statement}")
            sys.exit(2)
        except MemoryError:
            note("error: out of memory. Cut the work with --region or a shorter period.")
            sys.exit(2)
        except (SystemExit, KeyboardInterrupt) as stop:
            if getattr(stop, "code", 130) != 130:
                raise
            note("error: interrupted. No unfinished output was kept.")
            sys.exit(130)


@contextmanager
def _flushing_results() -> Iterator[None]:
    """Treat standard output as any other output, for `> results.json` on a full disk."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except OSError as error:
        if not is_out_of_room(error) or error.filename is not None:
            raise
        # Python would try the rest again as it exits, and print a second error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise not_written("standard output", error) from error


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that draws a bar on a terminal's standard error."""
    if _showing.get() or not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(label), total=None)
        token = _showing.set(True)
        try:
            yield lambda done, total: bar.update(task, completed=done, total=total)
        finally:
            _showing.reset(token)


def print_json(value: Any) -> None:
    from heliogrid.writers.fit_files import strict_json

    print(strict_json(value))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], decimals: int = 3) -> None:
    """Columns lined up with spaces, the first to the left and the rest to the right."""

    def shown(cell: Any) -> str:
        if isinstance(cell, float):
            return f"{cell:z.{decimals}f}" if math.isfinite(cell) else "-"
        return "".join(c if c.isprintable() else " " for c in str(cell))

    lines = [list(header), *([shown(cell) for cell in row] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    for name, *cells in lines:
        print(name.ljust(first), *map(str.rjust, cells, widths), sep="  ")
