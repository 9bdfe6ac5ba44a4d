"""A correction to the model's logits for one recording, as a Gaussian process over its beats.

The model's logits are the prior mean, so beats unlike any confirmed one keep their proposals.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from qrsreview.analysis.rhythm.fibrillation import find_fibrillation
from qrsreview.analysis.types.likeness import Points, embed, likeness
from qrsreview.analysis.types.result import TYPES, BeatTypes, S
from qrsreview.analysis.types.stretch import Odds, decide
from qrsreview.arrays import Floats, Mask, Samples, Singles

_MOST_EXAMPLES = 600
_STEPS = 80
_FEWEST_S_IN_AF = 3
_S_AGAINST_AF = -12.0


class Examples(NamedTuple):
    """Confirmed beats as the model saw them, in order."""

    samples: Samples
    logits: Singles
    af: Mask
    qrs: Singles
    rest: Singles

    def select(self, chosen: Mask | Samples) -> "Examples":
        return Examples._make(column[chosen] for column in self)


class Correction(NamedTuple):
    points: Points
    weights: Floats
    doubts_af: bool
    """True once the reader has confirmed S beats in what the model takes for AF."""


def fit_correction(examples: Examples, types: Samples) -> Correction:
    """Find the most probable correction, given the examples' confirmed indices in `TYPES`."""
    wanted = np.eye(len(TYPES))[types]
    kept, counts = _thin(
        1 - (softmax(examples.logits, axis=1) * wanted).sum(axis=1), examples.samples
    )
    points = Points(examples.qrs, examples.rest).select(kept)
    weights = _find_mode(likeness(points, points), examples.logits[kept], wanted[kept], counts)
    doubts_af = bool(np.sum(examples.af & (types == S)) >= _FEWEST_S_IN_AF)
    return Correction(points, weights, doubts_af)


def apply_correction(correction: Correction, odds: Odds) -> BeatTypes:
    shift = likeness(embed(odds, slice(None)), correction.points) @ correction.weights
    logits = (odds.logits + shift).astype(np.float32)
    if not correction.doubts_af:
        return decide(odds, logits, odds.af)
    early = logits.argmax(axis=1) == S
    lasting = find_fibrillation(odds.af_logits, early * _S_AGAINST_AF)
    return decide(odds, logits, odds.af & lasting & ~early)


def _thin(surprise: Floats, samples: Samples) -> tuple[Samples, Floats]:
    """Keep the surprising beats and a sample of the rest; say how many each stands for.

    This is priority sampling, with a hash of the position in place of a random number.
    """
    if len(samples) <= _MOST_EXAMPLES:
        return np.arange(len(samples)), np.ones(len(samples))
    worth = np.sqrt(surprise + 0.002)
    priority = worth / (1 - samples * (5**0.5 - 1) / 2 % 1)
    order = np.argsort(-priority)
    kept = order[:_MOST_EXAMPLES]
    return kept, np.maximum(priority[order[_MOST_EXAMPLES]] / worth[kept], 1)


def _find_mode(covariance: Floats, logits: Singles, wanted: Floats, counts: Floats) -> Floats:
    """Solve weights = counts (wanted - chances), by steps that cannot overshoot, with momentum.

    The curvature of the softmax loss is at most a half (Böhning's bound).
    """
    half = counts[:, np.newaxis] / 2
    step = np.linalg.inv(np.eye(len(counts)) + half * covariance)
    weights = ahead = np.zeros_like(wanted)
    for done in range(_STEPS):
        errors = 2 * half * (wanted - softmax(logits + covariance @ ahead, axis=1))
        previous, weights = weights, ahead + step @ (errors - ahead)
        ahead = weights + (weights - previous) * done / (done + 3)
    return weights
