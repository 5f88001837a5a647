"""What the command line prints besides results: errors, warnings and progress."""

import json
import math
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from heliogrid.errors import HeliogridError, HeliogridWarning

_command_line: ContextVar[str] = ContextVar("command_line", default="heliogrid")


def command_line() -> str:
    """The command being run, as it would be typed."""
    return _command_line.get()


def note(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def reporting(arguments: list[str] | None) -> Iterator[None]:
    """Print warnings as one line each, and turn bad input into a message and exit code 2."""
    _command_line.set(shlex.join(["heliogrid", *(arguments or sys.argv[1:])]))
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            note(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", HeliogridWarning)
        warnings.showwarning = show
        try:
            yield
        except HeliogridError as error:
            note(f"error: {error}")
            sys.exit(2)
        except MemoryError:
            note("error: out of memory. Cut the work with --region or a shorter period.")
            sys.exit(2)
        except SystemExit as stop:
            if stop.code == 130:
                note("error: interrupted. No unfinished output was kept.")
            raise


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that draws a bar on a terminal's standard error."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_json(value: Any) -> None:
    """Print one strict JSON value: a number that is not finite becomes null."""

    def plain(item: Any) -> Any:
        if isinstance(item, dict):
            return {str(key): plain(inner) for key, inner in item.items()}
        if isinstance(item, list | tuple):
            return [plain(inner) for inner in item]
        if hasattr(item, "tolist"):
            return plain(item.tolist())
        return None if isinstance(item, float) and not math.isfinite(item) else item

    print(json.dumps(plain(value), indent=2))
