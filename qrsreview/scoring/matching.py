"""Pairing two lists of beats, one to one."""

import math

import numpy as np

from qrsreview.arrays import Samples


def tolerance_samples(fs: float, seconds: float = 0.15) -> int:
    """Round the match window to the nearest sample, as bxb does: 38 at 250 Hz."""
    return math.floor(round(seconds * fs, 9) + 0.5)


def match_beats(
    reference: Samples, test: Samples, tolerance_samples: int
) -> tuple[Samples, Samples]:
    """Pair sorted beats that lie within the tolerance, and give the pairs' indices in each list.

    No other pairing has more pairs. A beat takes the nearer of two partners unless that would
    cost another beat its only one.
    """
    # The sentinels are out of everything's reach, and spare the loop its bounds checks.
    truths = [*np.asarray(reference).tolist(), math.inf]
    marks = [*np.asarray(test).tolist(), -math.inf]
    paired_truths, paired_marks = [], []
    i = j = 0
    while i < len(reference) and j < len(test):
        distance = abs(marks[j] - truths[i])
        if distance > tolerance_samples:
            i, j = (i + 1, j) if truths[i] < marks[j] else (i, j + 1)
            continue
        next_pair_apart = abs(marks[j + 1] - truths[i + 1]) > tolerance_samples
        if next_pair_apart and abs(marks[j + 1] - truths[i]) < distance:
            j += 1
        elif next_pair_apart and abs(marks[j] - truths[i + 1]) < distance:
            i += 1
        else:
            paired_truths.append(i)
            paired_marks.append(j)
            i, j = i + 1, j + 1
    return np.array(paired_truths, np.int64), np.array(paired_marks, np.int64)
