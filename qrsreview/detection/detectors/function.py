"""Any `find(signal, fs)` as a detector: it gets overlapping blocks, whose beats are joined."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from qrsreview.arrays import Floats, Mask, Samples
from qrsreview.detection.detector import Detector, Traces, within
from qrsreview.detection.detectors.paper import ADAPTIVE
from qrsreview.detection.lead import Lead, read_samples
from qrsreview.detection.parameters import Parameters
from qrsreview.detection.plugins.calling import Call, CallResult, call, keyword_parameters
from qrsreview.detection.result import Detection
from qrsreview.errors import UserError
from qrsreview.progress import Progress, ignore_progress, part_of
from qrsreview.spans import spans_of

BLOCK_SAMPLES = 1 << 20
"""Half an hour at up to 580 Hz is one block, and so gives just what a direct call gives."""
OVERLAP_SECONDS = 30
"""Added on each side of a block, for the function's filters and thresholds to settle."""
_OVERLAPS_IN_BLOCK = 4
_SEAM_SECONDS = 2
_LONG_GAP_SECONDS = 10
_SHORTEST_PIECE_SECONDS = 2
_DROPOUT_SECONDS = 0.05


class FunctionDetector(Detector):
    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self.name, self._function = name, function
        self.parameters = keyword_parameters(function)

    def detect(
        self,
        lead: Lead,
        parameters: Parameters,
        *,
        base: Detection | None = None,
        pyramid: bool = False,
        threads: int | None = None,
        progress: Progress = ignore_progress,
    ) -> Detection:
        blocks = _blocks(lead, 0, lead.n_samples)
        parts = [np.empty(0, np.int64)]
        progress(0.0)
        for done, (own, given) in enumerate(blocks):
            step = part_of(progress, done / len(blocks), (done + 1) / len(blocks))
            beats = self._beats(lead, parameters, given, step)
            cut = _cut(parts[-1], beats, own.start, lead.fs) if done else 0
            parts[-1:] = parts[-1][parts[-1] < cut], beats[beats >= cut]
            step(1.0)
        detection = self._detection(parameters, np.concatenate(parts))
        if not pyramid:
            return detection
        # With the adaptive detector's state, a study shows and snaps these beats on its own.
        base = ADAPTIVE.detect(
            lead, parameters, pyramid=True, threads=threads, progress=part_of(progress, 1, 1)
        )
        return replace(base, detector=self.name, beats=detection.beats)

    def preview(
        self,
        lead: Lead,
        parameters: Parameters,
        start: int,
        stop: int,
        near: Detection | None = None,
        progress: Progress = ignore_progress,
    ) -> Detection:
        """Run the window's own blocks, so that the beats are those of a whole pass."""
        beats = np.empty(0, np.int64)
        seam = math.ceil(_SEAM_SECONDS * lead.fs)
        for done, (own, given) in enumerate(_blocks(lead, start - seam, stop + seam)):
            later = self._beats(lead, parameters, given, progress)
            cut = _cut(beats, later, own.start, lead.fs) if done else 0
            beats = np.concatenate([beats[beats < cut], later[later >= cut]])
        return self._detection(parameters, beats)

    def traces(
        self,
        lead: Lead,
        detection: Detection,
        start: int,
        stop: int,
        progress: Progress = ignore_progress,
    ) -> Traces:
        traces = super().traces(lead, detection, start, stop)
        start, stop = traces.start, traces.stop
        for own, given in _blocks(lead, start, stop):
            shown = range(max(own.start, start), min(own.stop, stop))
            for first, answer in self._answers(lead, detection.parameters, given, shown, progress):
                for name, values in answer.lines.items():
                    line = traces.lines.setdefault(name, np.full(stop - start, np.nan))
                    line[max(first, shown.start) - start :][: len(values)] = values
        return traces

    def _call(self, request: Call, progress: Progress) -> CallResult:
        return call(self._function, request)

    def _detection(self, parameters: Parameters, beats: Samples) -> Detection:
        return Detection(self.name, parameters, beats, np.empty(0, np.uint8), 0.0)

    def _beats(
        self, lead: Lead, parameters: Parameters, given: range, progress: Progress
    ) -> Samples:
        answers = self._answers(lead, parameters, given, range(0), progress)
        return np.concatenate([np.empty(0, np.int64), *(answer.beats for _, answer in answers)])

    def _answers(
        self, lead: Lead, parameters: Parameters, given: range, shown: range, progress: Progress
    ) -> Iterator[tuple[int, CallResult]]:
        """Yield where each piece of a block starts, its beats, and the shown part of its lines."""
        keywords = {parameter.name: parameter.value(parameters) for parameter in self.parameters}
        raw = read_samples(lead, given.start, given.stop)
        for start, signal, empty in _pieces(raw, lead.fs):
            first = given.start + start
            part = slice(max(shown.start - first, 0), max(shown.stop - first, 0))
            try:
                beats, lines = self._call(Call(signal, lead.fs, keywords, part), progress)
            except UserError as error:
                if len(signal) == lead.n_samples:
                    raise
                piece = f"samples {first:,} to {first + len(signal) - 1:,}"
                raise UserError(f"{error} It had been given {piece} of the recording.") from error
            yield first, CallResult(first + beats[~empty[beats]], lines)


def _blocks(lead: Lead, start: int, stop: int) -> list[tuple[range, range]]:
    """Give the own samples of each block in a stretch, and all that the function is given."""
    start, stop = within(lead, start, stop)
    overlap = math.ceil(OVERLAP_SECONDS * lead.fs)
    size = max(BLOCK_SAMPLES, _OVERLAPS_IN_BLOCK * overlap)
    return [
        (range(first, first + size), range(*within(lead, first - overlap, first + size + overlap)))
        for first in (range(start // size * size, stop, size) if start < stop else ())
    ]


def _cut(earlier: Samples, later: Samples, seam: int, fs: float) -> int:
    """Pass from one block to the next away from all beats, which the two may mark differently."""
    reach = math.ceil(_SEAM_SECONDS * fs)
    beats = np.concatenate([earlier, later])
    marks = np.sort([seam - reach, *beats[np.abs(beats - seam) < reach], seam + reach])
    widest = int(np.diff(marks).argmax())
    return int(marks[widest] + marks[widest + 1] + 1) // 2


def _pieces(raw: Floats, fs: float) -> Iterator[tuple[int, Floats, Mask]]:
    """Leave out long missing and constant stretches, and bridge short missing ones by a line.

    Few detectors survive either. Yields each piece's start, its samples, and where it can hold no
    beat. This does without `gaps`, whose compiler would double the memory that a plug-in needs.
    """
    missing = ~np.isfinite(raw)
    dead = missing | np.append(False, raw[1:] == raw[:-1])
    edges = [0, *_spans(dead, _LONG_GAP_SECONDS * fs).ravel().tolist(), len(raw)]
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - start >= _SHORTEST_PIECE_SECONDS * fs and np.count_nonzero(~dead[start:stop]) > 1:
            signal, holes = raw[start:stop].copy(), missing[start:stop]
            empty = np.zeros(len(signal), bool)
            if holes.any():
                signal[holes] = np.interp(
                    np.flatnonzero(holes), np.flatnonzero(~holes), signal[~holes]
                )
                for first, last in _spans(holes, _DROPOUT_SECONDS * fs):
                    empty[first:last] = True
            yield start, signal, empty


def _spans(mask: Mask, shortest: float) -> Samples:
    spans = spans_of(mask)
    return spans[spans[:, 1] - spans[:, 0] >= shortest]
