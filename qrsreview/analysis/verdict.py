"""Telling time with beats from a pause, from flutter or fibrillation, and from noise."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from qrsreview.analysis.cells import CELL, CELLS_A_SECOND, mean_nearby
from qrsreview.analysis.leads import View
from qrsreview.arrays import Floats, Mask, Samples
from qrsreview.spans import spans_of

TOLERATED_ERRORS = 0.8
"""With so many errors expected around a cell, the trust in it is a half."""
_LIKELY, _CONVINCING, _SUSPECT = 0.5, 0.4, 0.03
_QUIET, _LOUD = 0.2, 0.5
_RARE, _STRAY = 0.15, 0.4
_SHORTEST = 2 * CELLS_A_SECOND
"""Of flutter or fibrillation, of a break in it, and of readable time."""
_BRIEF = 5 * CELLS_A_SECOND
"""For so long, what passes for noise in the midst of fibrillation is more of the same."""


class CellVerdicts(NamedTuple):
    """A value for each cell."""

    trust: Floats
    unreadable: Mask
    vf: Mask


def judge_time(view: View, live: Mask) -> CellVerdicts:
    """Call a cell unreadable only if no rhythm explains why its beats are unsure or absent.

    `live` tells for each tick whether any lead has a signal.
    """
    errors, beatless = view.expected_errors(), view.beats_nearby() < 0.5
    trust = (1 - mean_nearby(view.noise)) * 0.5 ** ((errors / TOLERATED_ERRORS) ** 2)
    missing = ~np.logical_and.reduceat(live, np.arange(0, len(live), CELL))
    # Waves as tall as beats, in which no beat is found, are not a pause.
    unexplained = beatless & (mean_nearby(np.minimum(view.loudness, 1)) > _LOUD)
    failed = (trust < 0.5) | unexplained
    ventricular = mean_nearby(expit(view.ventricular))
    # A ventricular rhythm whose beats cannot be told apart is flutter, as far as a hint of it goes.
    hinted = (ventricular > _SUSPECT) & ~missing
    no_heart = np.isinf(view.loudness).all()
    # Slow noise gives stray hints too. Where that is all there is to see, none convinces.
    stray = no_heart and ventricular[~missing].sum() < _STRAY * view.noise[~missing].sum()
    hinted = _runs_holding(hinted, (ventricular > _CONVINCING) & (not stray))
    vf = (mean_nearby(expit(view.vf)) > _LIKELY) | (hinted & (failed | beatless))
    vf = _without_short(~_without_short(~vf) & ~missing)
    # The change into such a rhythm, or out of it, is not noise either.
    unsure = failed & ~vf & ~missing
    vf = _runs_holding(vf | (unsure & ~_without_short(unsure)), vf)
    vf |= _runs_between(unsure & ~vf, vf)
    pause = _runs_holding(view.loudness < _QUIET, beatless)
    readable = vf | _without_short(~missing & (vf | pause | (hinted & ~beatless) | ~failed))
    # Where no heart ever shows, a rare moment that passes for a rhythm is noise like the rest.
    if no_heart and readable.sum() < _RARE * np.sum(~missing):
        readable, vf = np.zeros((2, len(missing)), bool)
    trust = np.where(readable, np.maximum(trust, 0.5), np.minimum(trust, 0.49) * ~missing)
    return CellVerdicts(trust, ~readable, vf)


def _runs_holding(mask: Mask, seeds: Mask) -> Mask:
    """Keep the runs in which a seed lies."""
    runs = spans_of(mask)
    held = np.diff(np.searchsorted(np.flatnonzero(seeds), runs))[:, 0] > 0
    return _keep(mask, runs, held)


def _runs_between(mask: Mask, sides: Mask) -> Mask:
    """Keep the brief runs that touch `sides` at both ends."""
    runs, padded = spans_of(mask), np.concatenate([[False], sides, [False]])
    starts, stops = runs.T
    return _keep(mask, runs, padded[starts] & padded[stops + 1] & (stops - starts <= _BRIEF))


def _without_short(mask: Mask) -> Mask:
    """Clear the short runs, unless one is all that there is."""
    runs = spans_of(mask)
    return _keep(mask, runs, runs[:, 1] - runs[:, 0] >= min(_SHORTEST, len(mask)))


def _keep(mask: Mask, runs: Samples, kept: Mask) -> Mask:
    result = mask.copy()
    result[mask] = np.repeat(kept, runs[:, 1] - runs[:, 0])
    return result
