"""Outputs that appear whole or not at all, and never replace an input."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from heliogrid.errors import HeliogridError

PathLike = str | os.PathLike[str]

_PREFIX = ".heliogrid-partial-"
_NEARLY_FULL = 1 << 20
_held: ContextVar[list[tuple[Path, Path]] | None] = ContextVar("held", default=None)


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
    for source in (Path(name).expanduser() for name in inputs if name is not None):
        if source.exists() and (
            (target.exists() and target.samefile(source))
            or real in source.resolve().parents
            or (source.suffix == ".zarr" and source.resolve() in real.parents)
        ):
            raise HeliogridError(f"{path}: this would replace an input. Choose another name.")
    if not real.parent.is_dir():
        raise HeliogridError(f"{path}: there is no folder {target.parent}. Create it first.")
    if not os.access(real.parent, os.W_OK) or (real.exists() and not os.access(real, os.W_OK)):
        raise HeliogridError(f"{path}: no permission to write here. Choose another place.")
    if real.exists() and not real.is_file() and not _replaceable_store(real):
        raise HeliogridError(f"{path}: this is a folder or a device. Give a file name.")


def _replaceable_store(path: Path) -> bool:
    marks = ("zarr.json", ".zgroup")
    return path.suffix == ".zarr" and any((path / mark).exists() for mark in marks)


@contextmanager
def together() -> Iterator[None]:
    """Hold back the outputs written within, so that a later one's failure leaves none of them."""
    held: list[tuple[Path, Path]] = []
    token = _held.set(held)
    try:
        yield
        for scratch, target in held:
            _move(scratch, target)
    finally:
        _held.reset(token)
        for scratch, _ in held:
            shutil.rmtree(scratch.parent, ignore_errors=True)


@contextmanager
def atomic_path(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it to `path` if all goes well."""
    check_output(path, inputs)
    target = Path(path).expanduser().resolve()
    folder = None
    try:
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=target.parent))
        scratch = folder / f"partial{Path(path).suffix}"
        yield scratch
        if (held := _held.get()) is None:
            _move(scratch, target)
        else:
            held.append((scratch, target))
            folder = None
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
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)


def _move(scratch: Path, target: Path) -> None:
    if not target.is_dir():
        scratch.replace(target)
        return
    # A folder cannot be renamed over another, so the old store steps aside first.
    previous = target.rename(scratch.with_name("previous"))
    try:
        scratch.rename(target)
    except BaseException:
        previous.rename(target)
        raise
