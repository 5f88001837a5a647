import zlib

import numpy as np
import pytest
import xarray as xr
from textbook import daily

import heliogrid as hg
from heliogrid.arrays import grouped_means
from heliogrid.readers.grids import lazy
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


@pytest.mark.parametrize("shuffle", [False, True])
def test_a_cut_and_banded_means_of_large_packed_chunks_equal_the_plain_ones(shuffle, monkeypatch):
    monkeypatch.setattr(lazy, "_MOST_INFLATED", 3000)
    monkeypatch.setattr(grouped_means, "_MOST_CELLS", 100)
    hours = daily(31, "2020-01-01", np.arange(0.0, 40), np.arange(0.0, 50)) * 0.8
    packing = {
        "dtype": "i2",
        "scale_factor": 0.01,
        "_FillValue": -999,
        "zlib": True,
        "shuffle": shuffle,
    }
    hours.attrs["units"] = "h"
    hours[3, 5:9] = np.nan
    hours.rename("SDU").to_netcdf("s.nc", encoding={"SDU": {**packing, "chunksizes": (1, 40, 50)}})
    cut = hg.open_sunshine("s.nc", region=(10, 4, 30, 20))
    plain = xr.load_dataarray("s.nc").sel(lat=slice(4, 20), lon=slice(10, 30))
    assert cut.data.npartitions == 31
    np.testing.assert_allclose(cut, plain, rtol=1e-6)
    np.testing.assert_allclose(hg.aggregate(cut, "month")[0], plain.mean("time"), rtol=1e-6)
