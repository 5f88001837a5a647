"""The station tables of the papers, bundled and known by name."""

from importlib.resources import files
from pathlib import Path

PAPERS = ("bamenda", "mubi", "onne", "yola")
OTHERS = ("papers", "cameroon-cities")


def is_paper(name: object) -> bool:
    """Whether a name stands for a bundled table. A file of the same name comes first."""
    return str(name).lower() in (*PAPERS, *OTHERS) and not Path(str(name)).is_file()


def paper_bytes(name: object) -> bytes:
    """A bundled table as CSV; "papers" is the four with radiation together."""
    key = str(name).lower()
    file = files("heliogrid") / "data" / "papers" / f"{'papers' if key in PAPERS else key}.csv"
    title, header, *rows = file.read_bytes().splitlines()
    own = [row for row in rows if key not in PAPERS or row.lower().startswith(key.encode())]
    return b"\n".join([title, header, *own])
