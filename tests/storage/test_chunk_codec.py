import zlib

import numpy as np
import pytest

from heliogrid.storage.chunk_codec import deflate, inflate

RNG = np.random.default_rng(0)
NOISE = RNG.uniform(10, 25, (270, 300))
CHUNKS = {
    "noise": NOISE.astype("f4"),
    "doubles": NOISE,
    "half sea": np.where(np.arange(300) < 150, np.nan, NOISE).astype("f4"),
    "constant": np.ones((270, 300), "f4"),
    "flags": RNG.integers(0, 3, (50, 50), "i1"),
    "one value": np.ones(1, "f4"),
}


@pytest.mark.parametrize("name", CHUNKS)
def test_chunks_are_ordinary_zlib_and_about_as_small(name):
    chunk = CHUNKS[name]
    shuffled = chunk.reshape(-1, 1).view("u1").T.tobytes()
    stored = deflate(chunk)
    assert zlib.decompress(stored) == shuffled
    assert len(stored) < 1.1 * len(zlib.compress(shuffled, 1)) + 300
    inflate(zlib.compress(shuffled), out := np.empty_like(chunk), deflated=True, shuffled=True)
    np.testing.assert_array_equal(out, chunk)
