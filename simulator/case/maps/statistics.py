"""This module tells a spreadsheet's row of statistics from a station that someone marked "max"."""

import re

import numpy as np

from simulator.case.maps.points import Mask
from simulator.support.arrays import Array

_TOTAL = r"(grand |sub)?totals?|sum|summe|somme|gesamt|итого|合计"
_MEAN = r"mean|average|avg|mittelwert|moyenne|median|rms|std|stdev|среднее|平均"
_LABEL = re.compile(
    rf"\s*((?P<total>{_TOTAL})|(?P<mean>{_MEAN})|min(imum)?|max(imum)?)[.:]?\s*", re.IGNORECASE
)
_STATISTICS = (np.mean, np.median, np.sum, np.min, np.max, np.std)
ROUNDED = 0.02
MOST_ROWS = 1000


def is_label(cell: str) -> bool:
    return bool(_LABEL.fullmatch(cell))


def statistic_rows(numbers: Array, words: list[str], is_leading: bool) -> Mask:
    """Find the rows of (x, y, value) that sum up the others, by one column of words.

    A label alone never decides. `is_leading` says that the words stand left of the numbers.
    """
    labels = {word: label for word in set(words) if (label := _LABEL.fullmatch(word))}
    found = np.zeros(len(words), bool)
    if not labels:
        return found
    labelled = np.array([word in labels for word in words])
    if labelled.sum() > min(len(words) - 4, MOST_ROWS):
        return found
    others = numbers[~labelled]
    first, last = np.flatnonzero(~labelled)[[0, -1]]
    summaries = np.array([statistic(others, axis=0) for statistic in _STATISTICS])
    slack = ROUNDED * np.maximum(np.ptp(others, axis=0), np.abs(summaries))
    for row in np.flatnonzero(labelled):
        same = others == numbers[row]
        is_repeat = same[:, :2].all(axis=1).any()
        if same[:, :2].any(axis=0).all() and not is_repeat:
            continue  # It fills its place in a grid.
        label = labels[words[row]]
        heads_row = label["total"] or (label["mean"] and not first < row < last)
        sums_up = (np.abs(summaries - numbers[row]) <= slack).all(axis=1).any()
        found[row] = sums_up or bool(is_leading and heads_row)
    return found
