"""HDF5's shuffle and deflate filters, run outside HDF5's lock so that threads can share them."""

import math
import struct

import numpy as np
from isal import isal_zlib

_LEVEL = 1
_ZLIB_HEADER = b"\x78\x01"
_LONGEST_STORED = 0xFFFF
# Bytes are noise if, in a probe of them, fewer than this share repeat their neighbour and no
# value is rare. Masks and rounded data repeat; the last digits of a computed float do not.
_NOISE_REPEATS, _PROBE, _NOISE_VALUES = 0.02, 2048, 240


def deflate(chunk: np.ndarray) -> bytes:
    """A chunk as HDF5 stores it with shuffle and zlib: an ordinary zlib stream (RFC 1950).

    Leading planes of noise go into stored blocks (RFC 1951, 3.2.4). Compressing them would take
    most of the time and save nothing.
    """
    planes = np.ascontiguousarray(chunk).reshape(-1).view(np.uint8).reshape(-1, chunk.itemsize).T
    planes = np.ascontiguousarray(planes)
    noisy = next(
        (i for i, plane in enumerate(planes[:-1]) if not _is_noise(plane)), len(planes) - 1
    )
    noise = planes[:noisy].reshape(-1)
    parts: list = [_ZLIB_HEADER]
    for start in range(0, noise.size, _LONGEST_STORED):
        run = noise[start : start + _LONGEST_STORED]
        parts += [struct.pack("<BHH", 0, run.size, run.size ^ 0xFFFF), run]
    parts.append(isal_zlib.compress(planes[noisy:], _LEVEL, wbits=-15))
    return b"".join([*parts, struct.pack(">I", isal_zlib.adler32(planes))])


def _is_noise(plane: np.ndarray) -> bool:
    stride = plane.size // _PROBE | 1
    probe, beside = plane[:-1:stride], plane[1::stride]
    repeats = np.count_nonzero(probe == beside) >= _NOISE_REPEATS * probe.size
    return not repeats and int(np.count_nonzero(np.bincount(probe))) >= _NOISE_VALUES


def inflate(
    stored: bytes,
    out: np.ndarray,
    *,
    deflated: bool,
    shuffled: bool,
    chunk: tuple[int, ...] | None = None,
    inside: tuple[slice, ...] = (),
) -> None:
    """Undo the filters of a `chunk`, and put the part `inside` it into `out`.

    The whole is inflated even for a part, since only its end has the checksum that shows damage.
    """
    chunk, size = chunk or out.shape, out.itemsize
    if deflated:
        stored = isal_zlib.decompress(stored, bufsize=math.prod(chunk) * size + 1)
    if not shuffled:
        out[...] = np.frombuffer(stored, out.dtype).reshape(chunk)[inside]
        return
    target = out[..., None].view(np.uint8)
    for byte, plane in enumerate(np.frombuffer(stored, np.uint8).reshape(size, *chunk)):
        target[..., byte] = plane[inside]
