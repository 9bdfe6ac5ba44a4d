"""How alike two beats of one recording are, for carrying a decision from one to the other.

The scales and variances are rounded from a fit on the first two folds of svdb.
"""

from typing import NamedTuple

import numpy as np

from qrsreview.analysis.families.clustering import QRS
from qrsreview.analysis.types.network import standardise
from qrsreview.analysis.types.shapes import P_WAVE
from qrsreview.analysis.types.stretch import Odds
from qrsreview.analysis.types.timing import INTERVALS, PREMATURITY, TIMING_TRAITS
from qrsreview.analysis.types.traits import OUTLINES
from qrsreview.arrays import Floats, Mask, Samples, Singles

_MOST_LEADS = 3
_VARIANCE_BY_ALL, _VARIANCE_BY_QRS = 30.0, 8.0
_QRS_AMONG_ALL = 0.04


class Points(NamedTuple):
    """A row for each beat, scaled so that a distance of 1 is far."""

    qrs: Singles
    rest: Singles

    def select(self, chosen: Mask | Samples) -> "Points":
        return Points(self.qrs[chosen], self.rest[chosen])


def embed(odds: Odds, chosen: Samples | slice) -> Points:
    traits = sum(
        shares[chosen, np.newaxis] * lead.traits.T[chosen]
        for shares, lead in zip(odds.shares, odds.leads, strict=True)
    )
    standard = standardise(np.asarray(traits))
    own, changes = [], []
    for lead in odds.leads[:_MOST_LEADS]:
        waves, usual = lead.waves[chosen], lead.usual[chosen]
        gain = (lead.whole[chosen] / (np.ptp(usual[:, QRS], axis=1) + 1e-6))[:, np.newaxis]
        own.append(waves * gain)
        changes.append((waves - usual) * gain)
    rest = [
        0.012 * odds.state[chosen],
        0.04 * standard[:, :TIMING_TRAITS],
        0.2 * standard[:, PREMATURITY],
        0.12 * standard[:, INTERVALS],
        0.035 * standard[:, TIMING_TRAITS:OUTLINES],
        0.08 * _part(own, P_WAVE, 0.05),
        0.08 * _part(changes, P_WAVE, 0.05),
    ]
    qrs = [0.5 * _part(own, QRS, 0.3), 0.4 * _part(changes, QRS, 0.1)]
    return Points(np.hstack(qrs), np.hstack(rest))


def likeness(first: Points, second: Points) -> Floats:
    """Give the covariance of the corrections to two sets of beats' logits.

    One term is for beats that are alike in every way, and one for those with a like QRS complex.
    """
    qrs, rest = map(_squared_distances, first, second)
    by_all = _VARIANCE_BY_ALL / (1 + rest + _QRS_AMONG_ALL * qrs) ** 2
    return np.asarray(by_all + _VARIANCE_BY_QRS / (1 + qrs) ** 2, np.float64)


def _squared_distances(first: Singles, second: Singles) -> Singles:
    lengths = np.add.outer((first**2).sum(axis=1), (second**2).sum(axis=1))
    return np.asarray(np.maximum(lengths - 2 * (first @ second.T), 0))


def _part(leads: list[Singles], ticks: slice, knee: float) -> Singles:
    pieces = [waves[:, ticks] - waves[:, ticks].mean(axis=1, keepdims=True) for waves in leads]
    joined = np.hstack(pieces)
    return np.asarray(joined / np.sqrt((np.abs(joined) + knee) * len(leads)))
