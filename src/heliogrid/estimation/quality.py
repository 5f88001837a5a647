"""Flags for values that cannot be taken as they stand. Their counts are in `conventions`."""

import numpy as np

FLAGS = {
    "missing": 1,
    "read_as_day_length": 2,
    "impossible": 4,
    "outside_model_range": 8,
    "far_from_calibration": 16,
    "without_sunshine": 32,
}


def flag_attributes() -> dict[str, object]:
    return {"flag_masks": np.array(list(FLAGS.values()), np.int8), "flag_meanings": " ".join(FLAGS)}
