"""Figures to files."""

from collections.abc import Iterable
from typing import Any

from heliogrid.storage.atomic import PathLike, atomic_path, check_output, check_suffix

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")


def check_figure(path: PathLike | None, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, a figure that could not be saved."""
    if path is not None:
        check_suffix(path, FIGURE_SUFFIXES)
        check_output(path, inputs)


def save(figure: Any, path: PathLike, dpi: int = 300) -> None:
    import matplotlib as mpl

    check_suffix(path, FIGURE_SUFFIXES)
    # Journals ask for embedded TrueType fonts, and editors for text that is still text.
    with atomic_path(path) as scratch, mpl.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none"}):
        figure.savefig(scratch, dpi=dpi)
