"""Strata by the gravest event that the analysis finds in each slot."""

import numpy as np
from numpy.typing import NDArray

from qrsreview.analysis.result import Analysis
from qrsreview.arrays import Mask, Samples
from qrsreview.spans import inside, spans_of
from qrsreview.study.sampling.strata import Strata

_NAMES = (
    *("ventricular run or VF", "pause", "noise", "AF", "supraventricular run"),
    *("ventricular ectopy", "supraventricular ectopy", "fast", "slow", "plain"),
)
_RUN_BEATS = 3
_PAUSE_SECONDS = 2.0
_FAST_BPM, _SLOW_BPM = 120, 50
# This much is drawn as a uniform sample would be, and the rest equally from each kind of event.
_PROPORTIONAL = 0.4


def gravest_events(analysis: Analysis, fs: float, length: int, slots: int) -> NDArray[np.uint8]:
    """Give each slot the first stratum that fits it."""
    beats, labels = analysis.beats, analysis.labels

    def touched(spans: Samples) -> Mask:
        edges = np.minimum([spans[:, 0] // length, (spans[:, 1] - 1) // length + 1], slots)
        opened, closed = (np.bincount(edge, minlength=slots + 1) for edge in edges)
        return np.cumsum(opened - closed)[:slots] > 0

    def runs(label: str, shortest: int) -> Mask:
        first, stop = spans_of(labels == label).T
        spans = np.column_stack([beats[first], beats[stop - 1] + 1])
        return touched(spans[stop - first >= shortest])

    gaps = np.column_stack([beats[:-1], beats[1:]])[np.diff(beats) > _PAUSE_SECONDS * fs]
    pauses = gaps[~inside(gaps.sum(axis=1) // 2, analysis.unreadable)]
    rates = np.bincount(beats // length, minlength=slots)[:slots] * 60 * fs / length
    fitting = (
        runs("V", _RUN_BEATS) | touched(analysis.vf),
        touched(pauses),
        touched(analysis.unreadable),
        touched(analysis.af),
        runs("S", _RUN_BEATS),
        runs("V", 1),
        runs("S", 1),
        rates > _FAST_BPM,
        rates < _SLOW_BPM,
        np.ones(slots, bool),
    )
    return np.asarray(np.argmax(fitting, axis=0), np.uint8)


def event_strata(of_slot: NDArray[np.uint8]) -> Strata:
    slots = np.bincount(of_slot, minlength=len(_NAMES))
    events = np.append(slots[:-1] > 0, False)
    shares = _PROPORTIONAL * slots / slots.sum() + (1 - _PROPORTIONAL) * events / (
        events.sum() or 1
    )
    # Plain slots too keep a real share, however few they are.
    return Strata.of_those_used(_NAMES, np.maximum(shares, 0.5 / len(_NAMES)), of_slot)
