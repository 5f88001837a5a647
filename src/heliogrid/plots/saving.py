"""Figures to files."""

import io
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
    """Save a figure in the format that its name asks for."""
    import matplotlib as mpl

    suffix = check_suffix(path, FIGURE_SUFFIXES)
    with atomic_path(path) as draft:
        # In memory, because a failed write leaves matplotlib's PDF writer in disorder.
        content = io.BytesIO()
        # Journals ask for embedded TrueType fonts, and editors for text that is still text.
        with mpl.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none"}):
            figure.savefig(content, format=suffix.removeprefix("."), dpi=dpi)
        draft.write_bytes(content.getbuffer())
