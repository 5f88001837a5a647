"""How well estimates match measurements. An error is estimate minus measurement."""

import numpy as np

SCORES = ("mbe", "rmse", "mae", "mbe_percent", "rmse_percent", "mpe", "mre", "r", "r2", "t")


def scores(estimate: np.ndarray, measured: np.ndarray) -> dict[str, float]:
    """The scores defined in docs/fitting.md. One with no value, as r of a constant, is NaN."""
    both = np.isfinite(estimate + measured)
    if not both.any():
        return dict.fromkeys(SCORES, np.nan)
    estimate, measured = estimate[both], measured[both]
    error = estimate - measured
    mbe, rmse = error.mean(), np.sqrt(np.mean(error**2))
    relative = error[measured > 0] / measured[measured > 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        covariance = np.mean((estimate - estimate.mean()) * (measured - measured.mean()))
        values = (
            mbe,
            rmse,
            np.abs(error).mean(),
            100 * mbe / measured.mean(),
            100 * rmse / measured.mean(),
            100 * relative.sum() / relative.size,
            np.abs(relative).sum() / relative.size,
            covariance / (estimate.std() * measured.std()),
            1 - rmse**2 / measured.var(),
            np.sqrt((error.size - 1) * mbe**2 / error.var()),
        )
    return {
        name: float(value) if np.isfinite(value) else np.nan
        for name, value in zip(SCORES, values, strict=True)
    }
