"""Move finished drafts into their places: all of them, or none."""

import shutil
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from heliogrid.errors import HeliogridError
from heliogrid.storage.failures import not_written
from heliogrid.storage.scratch import PREVIOUS, Scratch
from heliogrid.storage.side_files import derived_from


@dataclass(frozen=True)
class Draft:
    """An output in the making. `name` is as the user gave it, and `target` is where that leads."""

    name: Path
    target: Path
    scratch: Scratch

    @property
    def path(self) -> Path:
        """Where it is written. Some libraries take the format from the suffix."""
        return self.scratch.folder / f"partial{self.name.suffix}"


def in_use(name: object) -> HeliogridError:
    """The error for a file that Windows will not let go of."""
    return HeliogridError(
        f"{name}: it is open in another program, such as QGIS or Excel, and was left as it was. "
        "Close it there, or choose another name."
    )


def put_in_place(drafts: Sequence[Draft]) -> None:
    """Replace each target by its draft, and remove what other programs derived from the old one.

    Old files are first moved aside, so that they can be put back if a later move fails.
    """
    with ExitStack() as undo:
        for draft in drafts:
            try:
                _swap(draft, undo, is_last=draft is drafts[-1])
            except PermissionError as error:
                raise in_use(draft.name) from error
            except OSError as error:
                raise not_written(draft.name, error) from error
        undo.pop_all()
    for draft in drafts:
        shutil.rmtree(draft.scratch.folder / PREVIOUS, ignore_errors=True)
        # If the name is a link, programs have left their files beside the link as well.
        for derived in derived_from(draft.name.expanduser()):
            with suppress(OSError):
                derived.unlink()


def _swap(draft: Draft, undo: ExitStack, *, is_last: bool) -> None:
    """Move one draft into place, and add to `undo` the moves that would take that back."""

    def move(source: Path, destination: Path) -> None:
        source.replace(destination)
        undo.callback(destination.replace, source)

    def move_aside(old: Path) -> None:
        previous = draft.scratch.folder / PREVIOUS
        previous.mkdir(exist_ok=True)
        move(old, previous / old.name)

    for derived in derived_from(draft.target):
        move_aside(derived)
    if is_last and not draft.target.is_dir():
        # Nothing can fail after it, so it goes in one step, and its name is never vacant.
        draft.path.replace(draft.target)
        return
    if draft.target.exists():
        move_aside(draft.target)
    move(draft.path, draft.target)
