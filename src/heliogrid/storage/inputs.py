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
    if (read := _read.get()) is not None:
        read.update(path.absolute() for path in paths)


def replaces_input(target: Path, named: Iterable[PathLike | None]) -> bool:
    """Whether writing `target` would change one of the `named` inputs, or one that was read."""
    real, exists = target.resolve(), target.exists()
    sources = {path for name in named if name is not None for path in matching(name)}
    return any(
        (exists and target.samefile(source))
        or (exists and real.is_dir() and real in source.resolve().parents)
        or (source.is_dir() and source.suffix == ".zarr" and source.resolve() in real.parents)
        for source in sources | (_read.get() or set())
        if source.exists()
    )
