"""Outputs that appear whole or not at all, and never replace an input or one another."""

import json
import os
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from itertools import combinations
from pathlib import Path

from heliogrid.errors import HeliogridError
from heliogrid.storage.failures import explaining_failure, not_written
from heliogrid.storage.inputs import replaces_input
from heliogrid.storage.replacement import Draft, in_use, put_in_place
from heliogrid.storage.scratch import Scratch
from heliogrid.storage.side_files import derived_from, parts_of, written_for

PathLike = str | os.PathLike[str]

_held: ContextVar[list[Draft] | None] = ContextVar("held", default=None)
"""The drafts that wait for the end of the outermost `together`."""


@contextmanager
def atomic_path(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it to `path` if all goes well.

    A writer may keep other files in the scratch path's folder, which is then removed. Outputs that
    are written within this one, such as a GeoTIFF's style, appear together with it.
    """
    check_output(path, inputs)
    target = Path(path).expanduser().resolve()
    with together() as held:
        for other in held:
            _check_apart(Path(path), other.name)
        try:
            draft = Draft(Path(path), target, Scratch(target.parent))
        except OSError as error:
            raise not_written(path, error) from error
        held.append(draft)
        with explaining_failure(path, draft.scratch.folder):
            yield draft.path


@contextmanager
def together() -> Iterator[list[Draft]]:
    """Hold back the outputs written within, so that one's failure leaves none of them.

    Within another `together`, they wait for the end of that one. It yields all the drafts so far.
    """
    outer = _held.get()
    held = [] if outer is None else outer
    first_own = len(held)
    token = _held.set(held)
    try:
        yield held
        if outer is None:
            put_in_place(held)
            _discard(held, first_own)
    except BaseException:
        _discard(held, first_own)
        raise
    finally:
        _held.reset(token)


def _discard(held: list[Draft], first: int) -> None:
    """Forget the drafts from the `first` on, and remove their scratch folders."""
    while len(held) > first:
        held.pop().scratch.close()


def check_suffix(path: PathLike, allowed: tuple[str, ...]) -> str:
    """The suffix of `path` in lower case, which must be one of those `allowed`."""
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise HeliogridError(
            f"{path}: cannot write this as '{suffix}'. End the name in {' or '.join(allowed)}."
        )
    return suffix


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    inputs = list(inputs)
    target = Path(path).expanduser()
    try:
        for file in (path, *parts_of(Path(path)), *derived_from(target.resolve())):
            _check_file(file, inputs)
    except OSError as error:  # such as a name that is too long
        raise not_written(path, error) from error
    check_distinct(path)


def check_distinct(*paths: PathLike | None) -> None:
    """Refuse outputs of which two would land on one file, their side files included."""
    files = [file for path in paths if path is not None for file in written_for(Path(path))]
    for earlier, later in combinations(files, 2):
        _check_apart(later, earlier)


def _check_file(path: PathLike, inputs: Iterable[PathLike | None]) -> None:
    target = Path(path).expanduser()
    real = target.resolve()
    if replaces_input(target, inputs):
        raise HeliogridError(f"{path}: this would replace an input. Choose another name.")
    if not real.parent.is_dir():
        raise HeliogridError(f"{path}: there is no folder {target.parent}. Create it first.")
    if not os.access(real.parent, os.W_OK) or (real.exists() and not os.access(real, os.W_OK)):
        raise HeliogridError(f"{path}: no permission to write here. Choose another place.")
    if real.is_file():
        try:
            real.open("r+b").close()
        except PermissionError as error:  # Windows, while another program holds the file
            raise in_use(path) from error
    elif real.exists() and not _is_our_store(real):
        is_store = real.suffix == ".zarr"
        what = "a store that heliogrid did not write" if is_store else "a folder or a device"
        raise HeliogridError(f"{path}: this is {what}. Give another file name.")


def _is_our_store(path: Path) -> bool:
    """Whether this is a Zarr store, of format 2 or 3, whose attributes name heliogrid."""
    if path.suffix != ".zarr":
        return False
    for metadata in (".zattrs", "zarr.json"):
        with suppress(OSError, ValueError, AttributeError):
            stated = json.loads((path / metadata).read_bytes())
            return "heliogrid_version" in stated.get("attributes", stated)
    return False


def _check_apart(path: Path, other: Path) -> None:
    real, other_real = path.expanduser().resolve(), other.expanduser().resolve()
    if _is_one_file(real, other_real):
        alias = "" if path == other else f", which is also named {other}"
        raise HeliogridError(
            f"{path}: two outputs would be written to this file{alias}. Give each its own name."
        )
    if real in other_real.parents or other_real in real.parents:
        raise HeliogridError(
            f"{path}: of this output and {other}, one lies inside the other. Choose another place."
        )


def _is_one_file(path: Path, other: Path) -> bool:
    """Whether two resolved paths lead to one file, which need not exist yet."""
    if path == other:
        return True
    with suppress(OSError):  # which `check_output` or the write itself will report
        if path.exists() and other.exists():
            return path.samefile(other)
        if _folded(path.name) == _folded(other.name) and path.parent.samefile(other.parent):
            # Some drives tell a.png from A.png and some do not, so this one is tried.
            with closing(Scratch(path.parent)) as scratch:
                (scratch.folder / path.name).touch()
                return (scratch.folder / other.name).exists()
    return False


def _folded(name: str) -> str:
    """A name without its case, and with its accents encoded in one way."""
    return unicodedata.normalize("NFC", name).casefold()
