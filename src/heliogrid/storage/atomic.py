"""Outputs that appear whole or not at all, and never replace an input."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from heliogrid.errors import HeliogridError
from heliogrid.storage.inputs import replaces_input
from heliogrid.storage.scratch import PREVIOUS, Scratch

PathLike = str | os.PathLike[str]

_NEARLY_FULL = 1 << 20
_IN_USE = (
    "{}: it is open in another program, such as QGIS or Excel, and was left as it was. "
    "Close it there, or choose another name."
)
_held: ContextVar[list[tuple[Scratch, Path, Path]] | None] = ContextVar("held", default=None)


def check_suffix(path: PathLike, allowed: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise HeliogridError(
            f"{path}: cannot write this as '{suffix}'. End the name in {' or '.join(allowed)}."
        )
    return suffix


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    target = Path(path).expanduser()
    real = target.resolve()
    if replaces_input(target, inputs):
        raise HeliogridError(f"{path}: this would replace an input. Choose another name.")
    if not real.parent.is_dir():
        raise HeliogridError(f"{path}: there is no folder {target.parent}. Create it first.")
    if not os.access(real.parent, os.W_OK) or (real.exists() and not os.access(real, os.W_OK)):
        raise HeliogridError(f"{path}: no permission to write here. Choose another place.")
    if real.is_file():
        _check_free(real, path)
    elif real.exists() and not _is_our_store(real):
        what = "a store that heliogrid did not write" if real.suffix == ".zarr" else None
        raise HeliogridError(
            f"{path}: this is {what or 'a folder or a device'}. Give another file name."
        )


def _check_free(file: Path, name: PathLike) -> None:
    """Windows lets no one write to a file that another program holds."""
    try:
        file.open("r+b").close()
    except PermissionError as error:
        raise HeliogridError(_IN_USE.format(name)) from error


def _is_our_store(path: Path) -> bool:
    for mark in (".zattrs", "zarr.json") if path.suffix == ".zarr" else ():
        with suppress(OSError, ValueError, AttributeError):
            stated = json.loads((path / mark).read_bytes())
            return "heliogrid_version" in stated.get("attributes", stated)
    return False


@contextmanager
def together() -> Iterator[None]:
    """Hold back the outputs written within, so that a later one's failure leaves none of them."""
    held: list[tuple[Scratch, Path, Path]] = []
    token = _held.set(held)
    try:
        yield
        for _, _, target in held:
            if target.is_file():
                _check_free(target, target)
        for _, partial, target in held:
            _move(partial, target)
    finally:
        _held.reset(token)
        for scratch, _, _ in held:
            scratch.remove()


@contextmanager
def atomic_path(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it to `path` if all goes well."""
    check_output(path, inputs)
    target = Path(path).expanduser().resolve()
    scratch = None
    try:
        scratch = Scratch(target.parent)
        partial = scratch.folder / f"partial{Path(path).suffix}"
        yield partial
        if (held := _held.get()) is None:
            _move(partial, target)
        else:
            held.append((scratch, partial, target))
            scratch = None
    except (OSError, RuntimeError) as error:
        # HDF5 and GDAL report a full disk as an anonymous RuntimeError.
        if shutil.disk_usage(target.parent).free < _NEARLY_FULL:
            cause = "no space left on the disk"
        elif isinstance(error, OSError):
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        else:
            raise
        raise HeliogridError(
            f"{path}: could not be written ({cause}). Free some space or choose another place."
        ) from error
    finally:
        if scratch is not None:
            scratch.remove()


def _move(partial: Path, target: Path) -> None:
    try:
        if not target.is_dir():
            partial.replace(target)
            return
        # A folder cannot be renamed over another, so the old store steps aside first.
        previous = target.rename(partial.with_name(PREVIOUS))
    except PermissionError as error:
        raise HeliogridError(_IN_USE.format(target)) from error
    try:
        partial.rename(target)
    except BaseException:
        previous.rename(target)
        raise
