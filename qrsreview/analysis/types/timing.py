"""How each beat lies in time among its neighbours."""

import numpy as np

from qrsreview.analysis.types.series import mirrored, running_mean, running_quantile, squash
from qrsreview.arrays import Floats, Singles
from qrsreview.detection.compiled import kernel
from qrsreview.detection.refined.conditioning import RATE

TIMING_TRAITS = 28
PREMATURITY, INTERVALS = [0, 4], [12, 13, 14]
"""The rows that say how early a beat is, and how long the intervals around it are."""
EARLY = -0.25
"""The prematurity of a beat that comes an eighth too soon."""
RUN_ONSET = 26
"""The row that is above 0 throughout a fast run that began abruptly."""
_UNEVENNESS = slice(15, 19)
_REACH, _REMEMBERED = 12, 50
_SAME_INTERVAL = np.float32(0.035)
_ABRUPT = 0.28
"""The fall of the log interval that no sinus node makes from one beat to the next."""
_SLOWEST_RUN = float(np.log(0.75))


def describe_timing(ticks: Floats) -> Singles:
    """Give a row for each trait, from log ratios of intervals. The first is the prematurity."""
    gaps = np.full(len(ticks) + 1, RATE, np.float32)
    if len(ticks) > 1:
        gaps[1:-1] = ticks[1:] - ticks[:-1]
        gaps[0], gaps[-1] = gaps[1], gaps[-2]
    gaps = np.clip(gaps / np.float32(RATE), 0.15, 3)
    logs, pairs = np.log(gaps), np.log((gaps[1:] + gaps[:-1]) / 2)
    usual, slow = np.sort(pairs)[[len(pairs) // 2, len(pairs) * 7 // 8]]
    traits = _compare_intervals(logs[:-1], logs[1:], pairs, usual, slow)
    np.log(traits[_UNEVENNESS], out=traits[_UNEVENNESS])
    return traits


@kernel
def _compare_intervals(
    before: Singles, after: Singles, pairs: Singles, usual: float, slow: float
) -> Singles:
    count, around = len(before), mirrored(before, _REACH + 1)
    traits = np.empty((TIMING_TRAITS, count), np.float32)
    local = running_quantile(pairs, 10, 0.5)
    far, near = running_quantile(before, 42, 0.75), running_quantile(before, 6, 0.7)
    # Fibrillation is uneven at every lag; bigeminy and trigeminy repeat themselves.
    changes = _changes(around, 1)
    uneven = running_quantile(changes, _REACH, 0.5)
    uneven_twice = running_quantile(_changes(around, 2), _REACH, 0.5)
    uneven_thrice = running_quantile(_changes(around, 3), _REACH, 0.5)
    steadiest = running_quantile(changes, 42, 0.25)
    repeats, repeated_pairs = _count_repeats(around)
    for beat in range(count):
        changes[beat] = min(changes[beat], 0.4)
    means = running_mean(repeats, 20), running_mean(repeated_pairs, 20), running_mean(changes, 20)
    onsets, endings = _follow_runs(before), _follow_runs(before[::-1].copy())
    for beat in range(count):
        own, place = before[beat], beat + _REACH + 1
        early, change = own - local[beat], own - around[place - 1]
        ratios = (
            early,
            after[beat] - local[beat],
            pairs[beat] - local[beat],
            after[beat] - own,
            change,
            own - around[place - 2],
            own - around[place - 3],
            own - around[place + 2],
            own - far[beat],
            own - near[beat],
            own - usual,
            own - slow,
        )
        others = (
            own,
            after[beat],
            local[beat],
            uneven[beat] + np.float32(0.01),
            uneven_twice[beat] + np.float32(0.01),
            uneven_thrice[beat] + np.float32(0.01),
            steadiest[beat] + np.float32(0.005),
            squash(early / (uneven[beat] + 0.01), 1.0),
            squash(change / (steadiest[beat] + 0.005), 2.0),
            repeats[beat],
            repeated_pairs[beat],
            means[0][beat],
            means[1][beat],
            means[2][beat],
            onsets[beat],
            endings[count - 1 - beat],
        )
        for row, ratio in enumerate(ratios):
            traits[row, beat] = squash(ratio, 0.05)
        for row, other in enumerate(others):
            traits[len(ratios) + row, beat] = other
    return traits


@kernel
def _changes(around: Singles, lag: int) -> Singles:
    changes = np.empty(len(around) - 2 * _REACH - 2, np.float32)
    for beat in range(len(changes)):
        changes[beat] = abs(around[beat + _REACH + 1] - around[beat + _REACH + 1 - lag])
    return changes


@kernel
def _count_repeats(around: Singles) -> tuple[Singles, Singles]:
    """Give the share of nearby beats with the same interval, and with the same two in a row."""
    count, share = len(around) - 2 * _REACH - 2, np.float32(1 / (2 * _REACH + 1))
    once, twice, own = (
        np.zeros(count, np.float32),
        np.zeros(count, np.float32),
        around[_REACH + 1 :],
    )
    for lag in range(1, 2 * _REACH + 2):
        other = around[lag:]
        for beat in range(count):
            same = abs(own[beat] - other[beat]) < _SAME_INTERVAL
            same_next = abs(own[beat + 1] - other[beat + 1]) < _SAME_INTERVAL
            once[beat] += share if same else np.float32(0)
            twice[beat] += share if same & same_next else np.float32(0)
    return once, twice


@kernel
def _follow_runs(gaps: Singles) -> Singles:
    """Give the abrupt fall of the log interval that began the fast run a beat is in, or else 0.

    A sinus rhythm speeds up by degrees. This tells an ectopic run from it, however long it lasts.
    """
    falls = np.zeros(len(gaps), np.float32)
    fall = level = ceiling = 0.0
    for beat in range(3, len(gaps) - 2):
        a, b, c = gaps[beat - 3], gaps[beat - 2], gaps[beat - 1]
        slowest = max(gaps[beat], gaps[beat + 1], gaps[beat + 2])
        if fall and min(gaps[beat], gaps[beat + 1]) > min(level + _ABRUPT, ceiling):
            fall = 0.0
        earlier = max(min(a, b), min(max(a, b), c))
        if not fall and earlier - slowest > _ABRUPT and slowest < _SLOWEST_RUN:
            # The pauses after premature beats are no slower rhythm.
            total = 0.0
            for back in range(max(beat - 6, 0), beat):
                total += np.exp(gaps[back])
            earlier = min(earlier, np.log(total / min(beat, 6)))
            if earlier - slowest > _ABRUPT and not _was_as_fast(gaps[:beat], falls, slowest):
                fall, level = earlier - slowest, slowest
                ceiling = min(earlier - _ABRUPT / 2, _SLOWEST_RUN)
        level += (gaps[beat] - level) / 8
        falls[beat] = min(fall, 1.0)
    return falls


@kernel
def _was_as_fast(gaps: Singles, falls: Singles, gap: float) -> bool:
    """Tell whether this only resumes the rate of the last beats in no run, as after missed ones."""
    counted = alike = 0
    for beat in range(len(gaps) - 1, max(len(gaps) - 10 * _REMEMBERED, 0) - 1, -1):
        if not falls[beat] and counted < _REMEMBERED:
            counted += 1
            alike += gaps[beat] < gap + _ABRUPT / 2
    return alike > 0.6 * counted
