"""Rules for what the network cannot see: whole runs of beats, and complexes lost in noise.

Where one overrules the network, it leaves the type unsure.
"""

import numpy as np

from qrsreview.analysis.rhythm.patterns import find_runs
from qrsreview.analysis.types.result import N, S, V
from qrsreview.analysis.types.shapes import NOISINESS, P_UNLIKE, STEEPNESS
from qrsreview.analysis.types.timing import EARLY, INTERVALS, RUN_ONSET, TIMING_TRAITS
from qrsreview.analysis.types.traits import LeadTraits
from qrsreview.arrays import Floats, Singles
from qrsreview.detection.refined.conditioning import RATE

_FEWEST_IN_RUN, _SUSTAINED = 4, 30
_SLOW_TICKS = 0.55 * RATE
_SAME_P_WAVE = 0.62
_FAINT = -1.6
"""The log of a fifth."""


def spare_conducted_runs(logits: Singles, leads: list[LeadTraits], ticks: Floats) -> None:
    """Take a slow run of wide beats for bundle branch block if any lead shows the usual P waves.

    The network may follow another lead, in which the beats differ more and no P wave shows.
    """
    wide = logits.argmax(axis=1) == V
    for first, last in zip(*find_runs(wide, wide[1:], _FEWEST_IN_RUN), strict=True):
        if _is_slow(ticks[first:last]) and _has_usual_p_waves(leads, first, last):
            logits[first:last, N] = logits[first:last, V] + 1


def claim_tachycardias(logits: Singles, leads: list[LeadTraits], ticks: Floats) -> None:
    """Let no beat be N in a sustained tachycardia that began abruptly, as sinus rhythm cannot."""
    fast = leads[0].traits[RUN_ONSET] > 0
    if not fast.any():
        return
    for first, last in zip(*find_runs(fast, fast[1:], _SUSTAINED), strict=True):
        if not _is_slow(ticks[first:last]) and not _has_usual_p_waves(leads, first, last):
            run = logits[first:last]
            run[:, S] = np.logaddexp(run[:, S], run[:, N])
            run[:, N] = np.minimum(run[:, N], run[:, S] - 1)


def spare_faint_beats(logits: Singles, leads: list[LeadTraits]) -> None:
    """Call no timely beat V for its shape, where every lead has shrunk to the size of the noise."""
    timing = leads[0].traits
    faint = (timing[0] > EARLY) & (timing[INTERVALS[0]] > np.log(_SLOW_TICKS / RATE))
    for lead in leads:
        steepness, noisiness = lead.traits[np.add(TIMING_TRAITS, (STEEPNESS, NOISINESS))]
        faint &= ~lead.whole | ((steepness < _FAINT) & (noisiness - steepness > _FAINT))
    logits[faint, N] = np.maximum(logits[faint, N], logits[faint, V] + 1)


def _is_slow(ticks: Floats) -> bool:
    return bool(ticks[-1] - ticks[0] > _SLOW_TICKS * (len(ticks) - 1))


def _has_usual_p_waves(leads: list[LeadTraits], first: int, last: int) -> bool:
    return any(
        lead.whole[first:last].all()
        and lead.traits[TIMING_TRAITS + P_UNLIKE, first:last].mean() < _SAME_P_WAVE
        for lead in leads
    )
