"""The first stage: every place where the network sees even a faint chance of a beat."""

from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Floats, Mask, Singles
from qrsreview.detection.compiled import kernel
from qrsreview.detection.refined.layers import FRAME, OUTPUT_STEP
from qrsreview.detection.refined.network import SURE_LOGIT, Answer

FAINTEST_LOGIT = -4.5
CLEAR_LOGIT = 2.5
"""A candidate from here up is a beat, and is spared the second stage."""
_SUREST_LOGIT = 7.0
_HILL_REACH, _TOP_REACH = 4, 7


class Candidates(NamedTuple):
    ticks: Floats
    """Positions in the signal, to a fraction of a tick."""
    logits: Floats
    spreads: Floats
    """How wide the network's hill is, in outputs: wide where it is unsure of the position."""


def find_candidates(answer: Answer, live: Mask) -> Candidates:
    """Find the hills in the network's log odds of a beat, where the signal is live."""
    ticks, logits, spreads = _find_hills(answer.beats[: len(live) // OUTPUT_STEP], live)
    quick = ~answer.careful[(ticks // FRAME).astype(np.int64)]
    logits[quick] = np.minimum(logits[quick] * (-FAINTEST_LOGIT / SURE_LOGIT), _SUREST_LOGIT)
    kept = logits > FAINTEST_LOGIT
    return Candidates(ticks[kept], logits[kept], spreads[kept])


@kernel
def _find_hills(logits: Singles, live: Mask) -> Floats:
    hills = np.empty((3, len(logits) // 2))
    count, last = 0, len(logits) - 1
    for top in range(1, last):
        logit = logits[top]
        if logit <= FAINTEST_LOGIT or logit <= logits[top - 1] or logit < logits[top + 1]:
            continue
        highest = logit
        for near in range(max(top - _TOP_REACH, 0), min(top + _TOP_REACH, last) + 1):
            highest = max(highest, logits[near])
        if highest > logit:
            continue
        area = moment = 0.0
        for near in range(max(top - _HILL_REACH, 0), min(top + _HILL_REACH, last) + 1):
            chance = 1 / (1 + np.exp(-logits[near]))
            area, moment = area + chance, moment + chance * near
        tick = OUTPUT_STEP * moment / area
        if live[round(tick)]:
            hills[0, count], hills[1, count] = tick, logit
            hills[2, count] = area * (1 + np.exp(-logit))
            count += 1
    return hills[:, :count]
