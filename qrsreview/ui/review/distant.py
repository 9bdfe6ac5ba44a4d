"""Beats seen from afar, where each has no room for a mark: ticks, and a plot of RR intervals."""

from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Floats, Samples
from qrsreview.labels import BEAT_CLASSES
from qrsreview.spans import inside
from qrsreview.study.proposing.proposals import BeatList
from qrsreview.ui import theme
from qrsreview.ui.plot.beat_labels import label_shade
from qrsreview.ui.plot.canvas import Canvas
from qrsreview.ui.theme import colour

_MOST_OF_A_KIND = 4000
_KINDS = {"S": "S", "V": "V", "F": "V"}
_CLOSEST_TICKS = 2
_LONGEST_RR_MILLISECONDS = 3000


class BeatsOfKind(NamedTuple):
    kind: str
    """N, S or V; N stands for all that are not ectopic."""
    samples: Floats
    intervals: Floats
    """The samples since the beat before; NaN where hidden or unreadable time lies between."""

    @property
    def shade(self) -> str:
        return theme.current().beat if self.kind == "N" else label_shade(self.kind)


class DistantBeats:
    """A recording's beats, sorted by kind once so that any stretch is quick to draw.

    Beats within the gaps are left out, and so is any interval across one.
    """

    def __init__(self, beats: BeatList, gaps: Samples) -> None:
        self._samples = beats.samples
        kinds = np.full(128, ord("N"), np.uint8)
        for label, name in BEAT_CLASSES.items():
            kinds[ord(label)] = ord(_KINDS.get(name, "N"))
        of_beats = kinds[np.ascontiguousarray(beats.labels).view(np.uint32)]
        for first, last in beats.samples.searchsorted(gaps).tolist():
            of_beats[first:last] = 0
        self._indices = {k: np.flatnonzero(of_beats == ord(k)).astype(np.int32) for k in "NSV"}
        after_gaps = np.union1d(0, beats.samples.searchsorted(gaps[:, 1]))
        self._unknown = np.column_stack([after_gaps, after_gaps + 1])

    def between(self, start: int, stop: int) -> list[BeatsOfKind]:
        """Give each kind in a stretch, evenly thinned where there are too many."""
        ends, kinds = self._samples.searchsorted((start, stop)).astype(np.int32), []
        for kind, indices in self._indices.items():
            first, last = indices.searchsorted(ends).tolist()
            chosen = indices[first : last : (last - first) // _MOST_OF_A_KIND + 1].astype(np.int64)
            samples = self._samples[chosen].astype(np.float64)
            intervals = samples - self._samples[chosen - 1]
            intervals[inside(chosen, self._unknown)] = np.nan
            kinds.append(BeatsOfKind(kind, samples, intervals))
        return kinds


def draw_ticks(canvas: Canvas, y: float, kinds: list[BeatsOfKind]) -> None:
    """Tick each beat on a row. Ectopic ones stand taller, and down through the trace if few."""
    for beats in kinds:
        xs, shade = np.unique(canvas.x(beats.samples).round()), beats.shade
        if beats.kind == "N":
            apart = len(beats.samples) * _CLOSEST_TICKS <= canvas.area.width()
            canvas.verticals(xs, colour(shade, 0.8 if apart else 0.3), y + 3, y + 9)
        else:
            top = y - 9 if beats.kind == "V" else y - 3
            canvas.verticals(np.append(xs, xs + 1), colour(shade), top, top + 11)
            if len(xs) * 5 * _CLOSEST_TICKS <= canvas.area.width():
                canvas.verticals(xs, colour(shade, 0.5))


def draw_intervals(canvas: Canvas, kinds: list[BeatsOfKind], fs: float) -> None:
    """Plot each RR interval in ms, and set the canvas's values. The longest sit on the top."""
    every = np.concatenate([beats.intervals for beats in kinds]) * (1000 / fs)
    longest = float(np.fmax.reduce(every, initial=100))
    top = min(longest, _LONGEST_RR_MILLISECONDS)
    canvas.values = (0, 1.08 * top)
    for beats in kinds:
        known = np.isfinite(beats.intervals)
        ys = canvas.y(np.minimum(beats.intervals[known] * (1000 / fs), top))
        size = 3 if len(every) < canvas.area.width() else 2
        canvas.dots(canvas.x(beats.samples[known]), ys, beats.shade, size)
