"""Recordings with reference beats: scoring them, holding some out, and cutting them down."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qrsreview.arrays import Floats, Samples
from qrsreview.detection.detector import Detector
from qrsreview.detection.lead import Lead
from qrsreview.detection.parameters import Parameters
from qrsreview.scoring.comparison import compare
from qrsreview.scoring.counts import Counts
from qrsreview.scoring.matching import tolerance_samples
from qrsreview.spans import inside

SEARCH_SAMPLES = 1 << 25
"""About what one trial reads, however much is annotated: two days at 200 Hz."""
_CONTEXT_SECONDS = 20
_PIECE_SAMPLES = 1 << 20
_HELD_OUT_ONE_IN = 3


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    lead: Lead
    beats: Samples
    known: Samples
    """The spans that have a reference."""
    unreadable: Samples
    flutter: Samples

    def count(self, detector: Detector, parameters: Parameters) -> Counts:
        """Score as `evaluate` and `score` do. Time with no reference is like unreadable time."""
        tolerance = tolerance_samples(self.lead.fs, parameters.preset.match_seconds)
        found = detector.detect(self.lead, parameters, threads=1).beats
        near = found[inside(found, self.known + np.array([-tolerance, tolerance]))]
        unknown = np.array([0, *self.known.ravel(), self.lead.n_samples]).reshape(-1, 2)
        unscored = np.vstack([unknown, self.unreadable])
        return compare(self.beats, near, tolerance, unscored, self.flutter).counts

    def only(self, start: int, stop: int) -> "Case":
        known = np.clip(self.known, start, stop)
        return replace(self, known=known[known[:, 0] < known[:, 1]])


@dataclass(frozen=True)
class _Cut:
    lead: Lead
    start: int
    fs: float
    n_samples: int

    def read(self, start: int, stop: int) -> Floats:
        return self.lead.read(self.start + start, self.start + stop)


def hold_out(cases: Sequence[Case], seed: int) -> tuple[list[Case], list[Case]]:
    """Give the cases to search on, and a third to hold out: of one recording, its last beats."""
    if len(cases) == 1:
        (case,) = cases
        edge = int(case.beats[len(case.beats) - max(len(case.beats) // _HELD_OUT_ONE_IN, 1)])
        return [case.only(0, edge)], [case.only(edge, case.lead.n_samples)]
    order = sorted(cases, key=lambda case: case.name)
    random.Random(seed).shuffle(order)
    count = max(round(len(order) / _HELD_OUT_ONE_IN), 1)
    return order[count:], order[:count]


def excerpts(cases: Sequence[Case]) -> list[Case]:
    """Cut out the time that has a reference, with some context; if it is too much, a share."""
    pieces = [(case, span) for case in cases for span in _spans(case)]
    total = sum(stop - start for _, (start, stop) in pieces)
    count = max(min(len(pieces) * SEARCH_SAMPLES // max(total, 1), len(pieces)), 1)
    chosen = (pieces[index * len(pieces) // count] for index in range(count) if pieces)
    return [_cut(case, *span) for case, span in chosen]


def _spans(case: Case) -> list[tuple[int, int]]:
    """Join known spans whose contexts would overlap, and divide long ones."""
    joined: list[tuple[int, int]] = []
    for start, stop in case.known.tolist():
        if joined and start - joined[-1][1] < 2 * _CONTEXT_SECONDS * case.lead.fs:
            joined[-1] = (joined[-1][0], stop)
        else:
            joined.append((start, stop))
    return [
        (first, min(first + _PIECE_SAMPLES, stop))
        for start, stop in joined
        for first in range(start, stop, _PIECE_SAMPLES)
    ]


def _cut(case: Case, start: int, stop: int) -> Case:
    lead, context = case.lead, round(_CONTEXT_SECONDS * case.lead.fs)
    first, last = max(start - context, 0), min(stop + context, lead.n_samples)
    return Case(
        case.name,
        _Cut(lead, first, lead.fs, last - first),
        case.beats[slice(*np.searchsorted(case.beats, [first, last]))] - first,
        case.only(start, stop).known - first,
        np.clip(case.unreadable, first, last) - first,
        np.clip(case.flutter, first, last) - first,
    )
