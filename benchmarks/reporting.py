"""Markdown tables for the docs."""

import numpy as np


def row(*cells):
    print(
        "|",
        " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells),
        "|",
        flush=True,
    )


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def rmse(errors):
    return float(np.sqrt(np.nanmean(np.square(errors))))


def percent(share):
    return f"{100 * share:.0f} %"
