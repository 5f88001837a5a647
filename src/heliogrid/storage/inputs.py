"""The files that a command has read, which none of its outputs may replace."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

PathLike = str | os.PathLike[str]

_read: ContextVar[set[Path] | None] = ContextVar("read", default=None)


@contextmanager
def remembering_inputs() -> Iterator[None]:
    """Within this, every file that a reader `remember`s is protected."""
    token = _read.set(set())
    try:
        yield
    finally:
        _read.reset(token)


def matching(name: PathLike) -> list[Path]:
    """The file of this name, or those that it matches as a pattern."""
    path = Path(name).expanduser()
    return [path] if os.path.exists(path) else sorted(map(Path, glob.glob(str(path))))  # noqa: PTH110, PTH207


def remember(paths: Iterable[Path]) -> None:
    """Note that these files have been read."""
    if (read := _read.get()) is not None:
        read.update(path.absolute() for path in paths)


def replaces_input(target: Path, named: Iterable[PathLike | None]) -> bool:
    """Whether writing `target` would change one of the `named` inputs, or one that was read."""
    sources = {path for name in named if name is not None for path in matching(name)}
    sources |= _read.get() or set()
    return any(_would_change(target, source) for source in sources if source.exists())


def _would_change(target: Path, source: Path) -> bool:
    """Whether `target` is the source, a folder that holds it, or a part of its Zarr store."""
    if target.exists() and target.samefile(source):
        return True
    if target.is_dir() and target.resolve() in source.resolve().parents:
        return True
    is_store = source.suffix == ".zarr" and source.is_dir()
    return is_store and source.resolve() in target.resolve().parents
