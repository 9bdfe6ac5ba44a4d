"""Automatic beats and analyses as files. Nobody has reviewed them, so they are never reference."""

import io
import json
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from qrsreview.arrays import Labels, Mask, Samples
from qrsreview.export.columns import Column, decimals, encode_columns, symbols, whole_numbers, words
from qrsreview.export.tables import encode_csv
from qrsreview.export.wfdb_files import annotation_header, encode_in_pieces
from qrsreview.recordings.beats import Annotations
from qrsreview.recordings.rhythms import NEVER, RhythmSpan
from qrsreview.spans import inside

if TYPE_CHECKING:
    from qrsreview.analysis.result import Analysis

SUFFIXES = {"wfdb": ".qrs", "csv": ".csv"}
"""Of the file of beats, in each format."""

_BEAT_HEADER = ("sample", "seconds", "rr_seconds")
_SPAN_HEADER = ("kind", "rhythm", "start", "stop", "start_seconds", "stop_seconds")
# Encoding 14 days of beats at once would take more memory than finding them.
_BEATS_AT_ONCE = 1 << 15


def encode_detection(
    name: str, beats: Samples, fs: float, n_samples: int, file_format: str
) -> dict[str, bytes]:
    """Give each file's content by its name, the beats first. WFDB labels all N, as detectors do."""
    if file_format == "csv":
        broken = np.arange(len(beats)) == 0
        return {f"{name}.csv": _beat_table(_BEAT_HEADER, beats, broken, fs, lambda _: [])}
    pieces = _pieces(beats, np.full(len(beats), "N"))
    return {
        f"{name}.qrs": b"".join(encode_in_pieces(pieces, fs=fs)),
        f"{name}.hea": annotation_header(name, fs, n_samples),
    }


def encode_analysis(
    name: str, analysis: "Analysis", fs: float, file_format: str, made_by: Mapping[str, object]
) -> dict[str, bytes]:
    """Give the same for a whole recording's analysis."""
    if file_format == "csv":
        files = {
            f"{name}.csv": _typed_table(analysis, fs),
            f"{name}.spans.csv": _span_table(analysis, fs),
        }
    else:
        found = annotations_of(analysis)
        pieces = _pieces(found.samples, found.labels)
        parts = encode_in_pieces(
            pieces, found.unreadable, fs=fs, rhythm=found.rhythm, flutter=found.flutter
        )
        files = {
            f"{name}.qrs": b"".join(parts),
            f"{name}.hea": annotation_header(name, fs, analysis.stop),
        }
    labels = annotations_of(analysis).labels
    summary = {
        **made_by,
        "reviewed": False,
        "fs": fs,
        "n_samples": analysis.stop,
        "beats": {label: int(np.sum(labels == label)) for label in "NSVQ"},
        "seconds": {
            kind: round(float(np.diff(getattr(analysis, kind)).sum()) / fs, 3)
            for kind in ("unreadable", "af", "vf")
        },
    }
    return {**files, f"{name}.analysis.json": f"{json.dumps(summary, indent=2)}\n".encode()}


def annotations_of(analysis: "Analysis") -> Annotations:
    """Give what an annotation file says of an analysis. It claims no beat in unreadable time."""
    readable = ~inside(analysis.beats, analysis.unreadable)
    rhythm = tuple(
        RhythmSpan(start, NEVER if stop >= analysis.stop else stop, name)
        for start, stop, name in _rhythm(analysis)
    )
    beats, labels = analysis.beats[readable], analysis.labels[readable]
    return Annotations(beats, labels, analysis.unreadable, analysis.vf, rhythm=rhythm)


def _slices(count: int) -> Iterator[slice]:
    return (slice(first, first + _BEATS_AT_ONCE) for first in range(0, count, _BEATS_AT_ONCE))


def _pieces(beats: Samples, labels: Labels) -> Iterator[tuple[Samples, Labels]]:
    return ((beats[part], labels[part]) for part in _slices(len(beats)))


def _rhythm(analysis: "Analysis") -> list[tuple[int, int, str]]:
    spans = zip(analysis.rhythm.tolist(), analysis.rhythm_names.tolist(), strict=True)
    return [(start, stop, name) for (start, stop), name in spans]


def _beat_table(
    header: tuple[str, ...],
    beats: Samples,
    broken: Mask,
    fs: float,
    more: Callable[[slice], list[Column]],
) -> bytes:
    """Leave the RR interval empty where it is `broken`, and add `more` columns to each part."""
    # Joining the parts at the end would hold the table twice.
    table = io.BytesIO()
    table.write(encode_csv(header, []))
    for part in _slices(len(beats)):
        steps = np.diff(beats[part], prepend=beats[max(part.start - 1, 0)])
        intervals = decimals(steps / fs, 6)
        intervals[broken[part]] = 0
        times = [whole_numbers(beats[part]), decimals(beats[part] / fs, 6), intervals]
        table.write(encode_columns([*times, *more(part)]))
    return table.getvalue()


def _typed_table(analysis: "Analysis", fs: float) -> bytes:
    readable = ~inside(analysis.beats, analysis.unreadable)
    beats, kept = analysis.beats[readable], np.flatnonzero(readable).astype(np.uint32)
    edges = np.sort(np.concatenate([analysis.unreadable.ravel(), analysis.vf.ravel()]))
    broken = np.diff(np.searchsorted(edges, beats, "right"), prepend=-1) > 0
    names, name_of_span = np.unique(analysis.rhythm_names, return_inverse=True)
    # Between the spans' edges, every other stretch is a span.
    name_of_stretch = np.full(2 * len(name_of_span) + 1, len(names))
    name_of_stretch[1::2] = name_of_span

    def more(part: slice) -> list[Column]:
        stretches = np.searchsorted(analysis.rhythm.ravel(), beats[part], "right")
        rhythm = words([*names.tolist(), ""], name_of_stretch[stretches])
        own = kept[part]
        return [symbols(analysis.labels[own]), decimals(analysis.certainty[own], 2), rhythm]

    return _beat_table((*_BEAT_HEADER, "label", "certainty", "rhythm"), beats, broken, fs, more)


def _span_table(analysis: "Analysis", fs: float) -> bytes:
    spans = [(start, stop, "unreadable", "") for start, stop in analysis.unreadable.tolist()]
    spans += [(start, stop, "rhythm", name) for start, stop, name in _rhythm(analysis)]
    rows = (
        (kind, name, start, stop, round(start / fs, 6), round(stop / fs, 6))
        for start, stop, kind, name in sorted(spans)
    )
    return encode_csv(_SPAN_HEADER, rows)
