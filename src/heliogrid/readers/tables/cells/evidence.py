"""What cells show of themselves, whatever their heading says."""

from collections.abc import Callable

import numpy as np

from heliogrid.readers.tables.cells.column import Column
from heliogrid.readers.tables.cells.numbers import is_ditto, is_missing, whole_number
from heliogrid.readers.tables.words.headings import is_summary

_MOST_CODES = 4  # different ones in a column
_LARGEST_COUNT = 100  # years, or days of a month


def holds(column: Column, test: Callable[[str], object], share: float = 0.8) -> bool:
    """Whether most of a column passes a test, blanks and the labels of summaries aside."""
    texts = [t for t in column.texts[:200] if not (is_missing(t) or is_summary(t) or is_ditto(t))]
    return bool(texts) and sum(bool(test(text)) for text in texts) >= share * len(texts)


def holds_codes(column: Column, *, beside_decimals: bool) -> bool:
    """Flags are letters or small whole numbers. Those must hardly vary, if the values are whole."""
    numbers = [whole_number(text) for text in column.texts[column.numeric_texts]]
    if None in numbers or max(filter(None, numbers), default=0) > _LARGEST_COUNT:
        return False
    usual = np.bincount(column.codes).max(initial=0) > 0.6 * column.codes.size
    return beside_decimals or usual or len(numbers) <= min(_MOST_CODES, column.codes.size / 2)


def holds_decimals(column: Column) -> bool:
    return any(
        whole_number(text.lstrip("-")) is None for text in column.texts[column.numeric_texts]
    )


def are_counts(values: np.ndarray, *, alike: bool) -> bool:
    """The years or days behind each of a row of means are whole and few, and often much `alike`."""
    values = values[np.isfinite(values)]
    if values.size < 3 or (values % 1).any() or values.min() < 0 or values.max() > _LARGEST_COUNT:
        return False
    middle = np.median(values)
    return not alike or bool(np.mean(np.abs(values - middle) <= max(1, 0.15 * middle)) >= 0.75)
