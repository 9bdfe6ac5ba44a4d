"""95% intervals for the share of trials that succeed, from a sample of segments.

Errors come in clumps, so beats are not independent trials, and a sample often misses the largest
clump. So an imagined clump is added to the weighted errors, and half its square to their variance
between segments, much as Fay and Feuer do for weighted counts. The limit is that of the beta
distribution with this mean and variance. docs/statistics.md gives the coverage.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from qrsreview.arrays import Floats, Samples
from qrsreview.scoring.draw import Draw

_TAIL = 0.025
# These four were chosen by simulation on mitdb and nstdb.
_CLUMP_OVER_LARGEST = 4
_SKEW_SHARE = 0.35
_SUBJECT_OVER_WORST = 2
_SUBJECT_ERROR_SHARE = 0.1

Interval = tuple[float, float]


class Estimate(NamedTuple):
    """In percent."""

    value: float
    low: float
    high: float

    @property
    def interval(self) -> Interval:
        return self.low, self.high


class Trials(NamedTuple):
    """The errors and the trials of each segment."""

    errors: Floats
    trials: Floats
    all_errors: Floats
    """Of either kind: where beats were missed, false ones may lie unseen, and the reverse."""
    whole: float
    """The errors in a segment that fails entirely."""
    least: float = 1.0
    """The fewest errors that come together."""


class _Totals(NamedTuple):
    """Weighted."""

    errors: float
    trials: float
    variance: float
    largest: float
    """The most errors that one unit of the sample gave."""
    unseen: float
    """The imagined clump."""
    unseen_anyway: float
    """The imagined clump of an algorithm that showed no error."""


def estimate(counted: Trials, draw: Draw) -> Estimate | None:
    """Estimate the share for the whole of the sampled recordings; None if there is no trial."""
    totals = _totals(counted, draw)
    return None if totals is None else _limits(totals)


def estimate_between(counted: Trials, draw: Draw, subjects: Samples) -> Estimate | None:
    """Estimate the share for the population that the subjects, one for each segment, come from."""
    totals = _totals(counted, draw)
    errors, trials = (np.bincount(subjects, draw.weights * x) for x in counted[:2])
    count = int(np.count_nonzero(trials))
    if totals is None:
        return None
    within = _limits(totals)
    if count < 2:
        return Estimate(within.value, 0.0, 100.0)
    residuals = errors - totals.errors / totals.trials * trials
    anyway = max(totals.unseen_anyway, _SUBJECT_ERROR_SHARE * totals.trials / count)
    between = _limits(
        totals._replace(
            variance=np.sum(residuals**2) * count / (count - 1) * _widening(count - 1),
            largest=errors.max(),
            unseen=max(anyway, _SUBJECT_OVER_WORST * errors.max()),
            unseen_anyway=anyway,
        )
    )
    return Estimate(within.value, min(within.low, between.low), max(within.high, between.high))


def paired_difference(first: Trials, second: Trials, draw: Draw) -> Estimate | None:
    """Estimate the first share less the second, where both were counted on the same segments."""
    # A whole segment that fails unseen is taken to fail for both.
    ours, theirs = (_totals(each, draw, whole_unseen=False) for each in (first, second))
    if ours is None or theirs is None:
        return None
    a, b = _residuals(first, draw), _residuals(second, draw)
    product = draw.covariance(a, a) * draw.covariance(b, b)
    correlation = draw.covariance(a, b) / math.sqrt(product) if product > 0 else 0.0
    return difference(_limits(ours), _limits(theirs), correlation)


def difference(first: Estimate, second: Estimate, correlation: float = 0.0) -> Estimate:
    """Give the first less the second, joining their intervals by Newcombe's method."""

    def reach(a: float, b: float) -> float:
        return math.sqrt(max(a * a + b * b - 2 * correlation * a * b, 0))

    value = first.value - second.value
    return Estimate(
        value,
        value - reach(first.value - first.low, second.high - second.value),
        value + reach(first.high - first.value, second.value - second.low),
    )


def _residuals(counted: Trials, draw: Draw) -> Floats:
    weights = draw.weights
    rate = weights @ counted.errors / (weights @ counted.trials or 1)
    return np.asarray(counted.errors - rate * counted.trials, np.float64)


def _totals(counted: Trials, draw: Draw, *, whole_unseen: bool = True) -> _Totals | None:
    if not counted.trials.any():
        return None
    weights, by_stratum = draw.weights, draw.stratum_weights
    # A whole segment where reading is densest, or one error where it is thinnest.
    used = by_stratum[draw.slots > 0]
    anyway = max(whole_unseen * counted.whole * used.min(), counted.least * used.max())
    heaviness = by_stratum[draw.strata]
    unread = np.sqrt(heaviness * np.maximum(heaviness - 1, 0))
    like_those_seen = min(
        _CLUMP_OVER_LARGEST * np.max(counted.all_errors * unread),
        counted.whole * heaviness[counted.all_errors > 0].max(initial=0),
    )
    residuals = _residuals(counted, draw)
    freedom = max(int(draw.read.sum()) - len(used), 1)
    return _Totals(
        errors=float(weights @ counted.errors),
        trials=float(weights @ counted.trials),
        variance=max(draw.covariance(residuals, residuals), 0) * _widening(freedom),
        largest=float(np.max(counted.errors * unread)),
        unseen=max(anyway, like_those_seen),
        unseen_anyway=anyway,
    )


def _limits(totals: _Totals) -> Estimate:
    errors, trials, variance, largest, unseen, anyway = totals
    rate = min(errors / trials, 1)

    def most(errors: float, variance: float, unseen: float) -> float:
        return _quantile(errors + unseen, variance + unseen**2 / 2, trials + unseen, 1 - _TAIL)

    # Having made errors never earns a better limit than having made none.
    high = max(most(errors, variance, unseen), most(0, 0, anyway), rate)
    # A sample that holds a large clump also has a large variance, which alone would set the other
    # limit too far out. The imagined clump is now one of successes.
    skewed, successes = errors + _SKEW_SHARE * largest * (1 - rate), anyway * rate
    # Where the imagined clump is most of the variance, the first limit is hardly ever passed, and
    # this one takes over its share of the 5%.
    tail = _TAIL * (1 + unseen**2 / (2 * variance + unseen**2))
    low = _quantile(skewed, variance + successes**2 / 2, trials + successes / 2, tail)
    return Estimate(100 * (1 - rate), 100 * (1 - high), 100 * (1 - min(low, rate)))


def _quantile(errors: float, variance: float, trials: float, share: float) -> float:
    mean = errors / trials
    if not (0 < mean < 1 and variance):
        return min(mean, 1)
    size = mean * (1 - mean) * trials**2 / variance
    return float(betaincinv(mean * size, (1 - mean) * size, share))


def _widening(freedom: int) -> float:
    """Give the factor on a variance that was measured on few units, as Korn and Graubard do."""
    return float(stdtrit(freedom, _TAIL) / ndtri(_TAIL)) ** 2
