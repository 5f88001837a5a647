"""The tiles or strips of a TIFF as they lie in its file, for checks that GDAL does not make."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from isal import isal_zlib

# Deflate expands a thousandfold at most, so a piece of this size unpacks in bounded memory.
_PIECE_BYTES = 1 << 16
# A block that holds every band is read again for each, but checked only once.
_BLOCKS_REMEMBERED = 16_384


def stored_blocks(
    raster: Any, bands: Iterable[int], rows: slice, columns: slice
) -> Iterator[tuple[int, int]]:
    """The offset and size in bytes of each block that holds a part of this box of an open raster.

    Both are 0 for a block that was never written. Bands count from 1.
    """
    height, width = raster.block_shapes[0]
    places = [
        f"{across}_{down}"
        for down in range(rows.start // height, (rows.stop - 1) // height + 1)
        for across in range(columns.start // width, (columns.stop - 1) // width + 1)
    ]
    bands_share_blocks = raster.tags(ns="IMAGE_STRUCTURE").get("INTERLEAVE") == "PIXEL"
    for band in [1] if bands_share_blocks else bands:
        for place in places:
            offset = raster.get_tag_item(f"BLOCK_OFFSET_{place}", "TIFF", band)
            size = raster.get_tag_item(f"BLOCK_SIZE_{place}", "TIFF", band)
            yield int(offset or 0), int(size or 0)


def has_damaged_block(
    path: Path, raster: Any, bands: Iterable[int], rows: slice, columns: slice
) -> bool:
    """Whether a deflated block within this box fails its checksum.

    libtiff stops as soon as it has a block's worth of bytes, before the checksum at the end. So it
    takes many a damaged block for whole, and gives wrong values.
    """
    if raster.tags(ns="IMAGE_STRUCTURE").get("COMPRESSION") != "DEFLATE":
        return False
    modified = path.stat().st_mtime_ns
    return not all(
        _inflates_to_its_end(path, modified, offset, size)
        for offset, size in stored_blocks(raster, bands, rows, columns)
        if size > 0
    )


@lru_cache(_BLOCKS_REMEMBERED)
def _inflates_to_its_end(path: Path, modified: int, offset: int, size: int) -> bool:
    """`modified` tells a file from an earlier one of its name."""
    with path.open("rb") as file:
        file.seek(offset)
        stored = file.read(size)
    stream = isal_zlib.decompressobj()
    try:
        for start in range(0, len(stored), _PIECE_BYTES):
            stream.decompress(stored[start : start + _PIECE_BYTES])
    except isal_zlib.error:  # type: ignore[misc]  # its stub calls the class an instance
        return False
    return stream.eof
