"""The one pass over a block of sunshine: check it, apply the model, count what was odd."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from heliogrid.arrays.slabs import part, slabs
from heliogrid.conventions.quality.counts import FLAGS, OF_TEMPERATURE
from heliogrid.conventions.quality.limits import (
    SUNSHINE_SLACK_FRACTION,
    SUNSHINE_SLACK_HOURS,
    WIDEST_RANGE,
)
from heliogrid.models.forms import FORMS, POLYNOMIAL, SUNSHINE
from heliogrid.models.maps import Nodes
from heliogrid.models.model import Model, clearness, clearness_slope

_ROUNDING = 1 + 1e-6


@dataclass(frozen=True)
class Clearness:
    """The kernel. Its inputs broadcast; those that vary by month have a leading axis of 12."""

    full_sun: float | None
    """The stored value of an unbroken day's sunshine, or None for hours."""
    rule: Model
    """Its form and range. Its coefficients come among the inputs."""
    outputs: tuple[str, ...]
    maps: Mapping[str, Nodes]
    """The inputs that are still on grids of their own, to be read at `lat` and `lon`."""

    def __call__(self, sunshine: np.ndarray, **inputs: np.ndarray) -> dict[str, Any]:
        with np.errstate():  # which restores the buffer's size
            # With a buffer shorter than a row, numpy broadcasts geometry without copying it.
            np.setbufsize(256 if sunshine.shape[-1] > 256 else np.getbufsize())
            return self._block(sunshine, inputs)

    def _block(self, sunshine: np.ndarray, inputs: dict[str, np.ndarray]) -> dict[str, Any]:
        results: dict[str, Any] = {
            name: np.empty(sunshine.shape, np.int8 if name == "quality_flag" else sunshine.dtype)
            for name in self.outputs
        }
        counts: Counter[str] = Counter()
        maps = {name: inputs.pop(name) for name in self.maps}
        band, placed, line = None, {}, self._line(inputs)
        for slab in slabs(sunshine.shape):
            out = {name: each[slab] for name, each in results.items()}
            if line and _on_line(sunshine[slab], [part(each, slab) for each in line], out, counts):
                continue
            own = {name: part(item, slab) for name, item in inputs.items()}
            if slab[1:] != band:
                band, placed = (
                    slab[1:],
                    {name: _Placed(self.maps[name], item, own) for name, item in maps.items()},
                )
            weights = own.pop("month_weights", None)
            own = {
                name: _in_period(item, weights) if item.ndim > sunshine.ndim else item
                for name, item in own.items()
            }
            for name, item in placed.items():
                own[name] = _in_period(item, weights) if len(item.layers) > 1 else item[0]
            self._slab(sunshine[slab], own, out, counts)
        return {**results, "counts": counts}

    def _line(self, inputs: dict[str, np.ndarray]) -> tuple[np.ndarray, ...]:
        """A, B and the greatest S of H = A + B S, if that is all that there is to the model."""
        rule, above, length = self.rule, inputs["extraterrestrial"], inputs["day_length"]
        plain = inputs.keys() == {"extraterrestrial", "day_length", "c0", "c1"}
        plain &= (rule.form, rule.fraction_range, len(self.outputs)) == (POLYNOMIAL, (0, 1), 1)
        if not (plain and length.shape[-1] == 1 and (length > 0).all()):
            return ()
        a, b = inputs["c0"], inputs["c1"]
        if a.size + b.size > 2 or not (0 <= a.item() <= 1 and 0 <= (a + b).item() <= 1):
            return ()
        full = length if self.full_sun is None else np.full_like(length, self.full_sun)
        return a * above, b * above / full, full

    def _slab(
        self,
        sunshine: np.ndarray,
        inputs: dict[str, np.ndarray],
        out: dict[str, np.ndarray],
        counts: Counter[str],
    ) -> None:
        flags: dict[str, np.ndarray] = {}
        if self.rule.predictor == SUNSHINE:
            s = self._fraction(sunshine, inputs["day_length"], flags)
        else:
            s = _possible_range(sunshine, flags)
            counts[OF_TEMPERATURE] += 1
        k = self._clearness(s, inputs, out.get("clearness_index", out["global_radiation"]), flags)
        counts["valid"] += sunshine.size - int(np.count_nonzero(flags.get("missing", 0)))
        for name, mask in flags.items():
            if name != "missing":
                counts[name] += int(np.count_nonzero(mask))

        for bound, offset in self._offsets(s, inputs).items():
            target = out[f"global_radiation_{bound}"]
            np.clip(np.add(k, offset, out=target), 0, 1, out=target)
            target *= inputs["extraterrestrial"]
        np.multiply(k, inputs["extraterrestrial"], out=out["global_radiation"])
        if "sunshine_fraction" in out:
            out["sunshine_fraction"][...] = s
        if "quality_flag" in out:
            out["quality_flag"][...] = sum(
                mask * np.int8(FLAGS[name]) for name, mask in flags.items()
            )

    def _fraction(
        self, sunshine: np.ndarray, day_length: np.ndarray, flags: dict[str, np.ndarray]
    ) -> np.ndarray:
        if self.full_sun is None:
            full, limit = day_length, day_length + SUNSHINE_SLACK_HOURS
        else:
            full = np.asarray(self.full_sun, sunshine.dtype)
            limit = full * (1 + SUNSHINE_SLACK_FRACTION)
        # In polar night there is no fraction to speak of: 0 keeps H at 0 and missing missing.
        s = sunshine / np.where(full == 0, np.inf, full).astype(sunshine.dtype)
        lowest, highest = s.min(), np.fmax.reduce(s, axis=None)
        if np.isnan(lowest):
            flags["missing"], lowest = np.isnan(sunshine), np.fmin.reduce(s, axis=None)
        if lowest < 0 or highest > 1 or not full.all():
            flags["impossible"] = (sunshine < 0) | (sunshine > limit * _ROUNDING)
            flags["read_as_day_length"] = (sunshine > full * _ROUNDING) & ~flags["impossible"]
            np.minimum(s, 1, out=s)
            np.copyto(s, np.nan, where=flags["impossible"])
        return s

    def _clearness(
        self,
        s: np.ndarray,
        inputs: dict[str, np.ndarray],
        k: np.ndarray,
        flags: dict[str, np.ndarray],
    ) -> np.ndarray:
        terms, extremes = self._terms(inputs), k
        if self.rule.form == POLYNOMIAL:  # in place, by Horner's rule
            np.multiply(s, terms[-1], out=k)
            for power in reversed(range(len(terms) - 1)):
                k += terms[power]
                if power:
                    k *= s
            # A line that is within 0..1 at both ends of s needs no search.
            ends = np.cumsum([term.flat[0] for term in terms])
            if [term.size for term in terms] == [1, 1] and 0 <= ends.min() <= ends.max() <= 1:
                extremes = ends
        else:
            k[...] = clearness(self.rule, s, terms)
        low, high = self.rule.fraction_range
        outside = []
        if (low, high) not in ((0, 1), (0, np.inf)):
            outside.append((s < low / _ROUNDING) | (s > high * _ROUNDING))
        if FORMS[self.rule.form].needs_sun:
            flags["without_sunshine"] = (s == 0) & (inputs["day_length"] > 0)
            outside = [beyond & (s > 0) for beyond in outside]
        if np.fmin.reduce(extremes, axis=None) < 0 or np.fmax.reduce(extremes, axis=None) > 1:
            outside.append((k < 0) | (k > 1))
            np.clip(k, 0, 1, out=k)
        if "off_latitude" in inputs and inputs["off_latitude"].any():
            outside.append(inputs["off_latitude"] & ~np.isnan(k))
        if outside:
            flags["outside_model_range"] = reduce(np.logical_or, outside) & (
                inputs["day_length"] > 0
            )
        if "support" in inputs and (far := inputs["support"] < 0.5).any():
            flags["far_from_calibration"] = far & ~np.isnan(k)
        return k

    def _terms(self, inputs: dict[str, np.ndarray]) -> list[np.ndarray]:
        return [inputs[f"c{i}"] for i in range(len(self.rule.coefficients))]

    def _offsets(self, s: np.ndarray, inputs: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """From K to each bound of the interval. Independent errors join in quadrature."""
        offsets = {bound: ends for bound, ends in inputs.items() if bound in ("lower", "upper")}
        if "scatters" not in inputs and "error" not in inputs:
            return offsets
        more = (inputs.get("scatters", 0) * inputs.get("day_scatter", 0)) ** 2
        if "error" in inputs:
            slope = clearness_slope(self.rule, s, self._terms(inputs))
            more = more + (slope * inputs["error"] / np.maximum(inputs["day_length"], 1)) ** 2
        return {bound: np.copysign(np.sqrt(own**2 + more), own) for bound, own in offsets.items()}


def _on_line(
    sunshine: np.ndarray,
    line: list[np.ndarray],
    out: dict[str, np.ndarray],
    counts: Counter[str],
) -> bool:
    """Fill a slab in two passes, unless it holds a value that must be counted."""
    (intercept, slope, full), lowest, missing = line, sunshine.min(), 0
    if np.isnan(lowest):
        lowest = np.fmin.reduce(sunshine, axis=None)
        missing = int(np.count_nonzero(np.isnan(sunshine)))
    near = np.fmax.reduce(sunshine, axis=None) > full.min()
    if lowest < 0 or (near and (np.fmax.reduce(sunshine, axis=-1, keepdims=True) > full).any()):
        return False
    radiation = np.multiply(sunshine, slope, out=out["global_radiation"])
    radiation += intercept
    counts["valid"] += sunshine.size - missing
    return True


def _possible_range(spread: np.ndarray, flags: dict[str, np.ndarray]) -> np.ndarray:
    flags["missing"], flags["impossible"] = np.isnan(spread), (spread < 0) | (spread > WIDEST_RANGE)
    return np.where(flags["impossible"], np.nan, spread)


class _Placed:
    """The layers of a map at a slab's places, each interpolated when it is first wanted."""

    def __init__(self, nodes: Nodes, values: np.ndarray, inputs: dict[str, np.ndarray]) -> None:
        self.layers, self.done = values.reshape(values.shape[:3]), dict[int, np.ndarray]()
        self.place = partial(nodes.interpolate, lat=inputs["lat"], lon=inputs["lon"])

    def __getitem__(self, month: int) -> np.ndarray:
        if month not in self.done:
            self.done[month] = self.place(self.layers[month])
        return self.done[month]


def _in_period(monthly: "np.ndarray | _Placed", weights: Any) -> np.ndarray:
    """The mean of twelve monthly values over the days of each step."""
    used = np.flatnonzero(weights.reshape(12, -1).any(axis=1)).tolist()
    if len(used) == 1:
        return monthly[used[0]]
    return reduce(np.add, (np.where(weights[m] > 0, monthly[m], 0) * weights[m] for m in used))
