"""The files of one recording of a study: its reference, and all of it from start to end."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from qrsreview.export.asked_columns import AskedColumns
from qrsreview.export.columns import decimals, encode_columns, symbols, whole_numbers, words
from qrsreview.export.folder import Content
from qrsreview.export.rr_intervals import encode_rr_intervals, rr_interval_parts
from qrsreview.export.tables import encode_csv
from qrsreview.export.wfdb_files import annotation_header, encode_annotations, encode_in_pieces
from qrsreview.recordings.annotations import annotation_names
from qrsreview.recordings.rhythms import NEVER
from qrsreview.spans import as_spans, inside
from qrsreview.study.protocol import Ask
from qrsreview.study.results.reference import Reference, as_array, flutter_spans
from qrsreview.study.results.whole import PROVENANCES, REVIEWED, WholeRecording
from qrsreview.study.rhythm import RhythmSpan
from qrsreview.study.sources.locator import RecordingLocator, RecordingUnavailableError

_BEAT_HEADER = ("sample", "seconds", "label", "standing")
_SPAN_HEADER = ("start", "stop", "seconds", "duration", "unreadable", "rhythm", "standing")


def rhythm_marks(rhythm: Sequence[RhythmSpan], n_samples: int) -> dict[str, Any]:
    """Give the encoders' arguments for a rhythm. One that lasts to the end is never closed."""
    spans = [span._replace(stop=NEVER) if span.stop >= n_samples else span for span in rhythm]
    return {"rhythm": spans, "flutter": as_array(flutter_spans(spans))}


def reference_annotations(reference: Reference) -> bytes:
    marks = rhythm_marks(reference.rhythm, reference.source.n_samples)
    return encode_annotations(*reference.beats, reference.unscored, fs=reference.source.fs, **marks)


def reference_files(
    name: str, reference: Reference, ask: Ask, locator: RecordingLocator, extras: Collection[str]
) -> dict[str, Content]:
    source = reference.source

    def intervals() -> bytes:
        asked = AskedColumns(ask, reference.rhythm)
        breaks = as_spans(np.vstack([reference.unscored, as_array(reference.flutter)]))
        return encode_rr_intervals(*reference.beats, source.fs, breaks, asked)

    def edf() -> bytes:
        from qrsreview.export.edf_annotations import encode_edf_annotations

        marks = rhythm_marks(reference.rhythm, NEVER)
        with suppress(RecordingUnavailableError):
            marks["start_time"] = locator.recording(source.number).start_time
        return encode_edf_annotations(*reference.beats, source.fs, reference.unscored, **marks)

    files: dict[str, Content] = {
        f"{name}.hea": partial(annotation_header, name, source.fs, source.n_samples),
    }
    for file_name in annotation_names(locator.location(source.number), "atr", name):
        files[file_name] = partial(reference_annotations, reference)
    if "rr" in extras:
        files[f"{name}.rr.csv"] = intervals
    if "edf" in extras:
        files[f"{name}.beats.edf"] = edf
    return files


def whole_files(
    name: str, whole: Callable[[], WholeRecording], extras: Collection[str]
) -> dict[str, Content]:
    files: dict[str, Content] = {
        f"{name}.whole": lambda: _annotations(whole()),
        f"{name}.whole.csv": lambda: _beats(whole()),
        f"{name}.whole.spans.csv": lambda: _spans(whole()),
    }
    if "rr" in extras:
        files[f"{name}.whole.rr.csv"] = lambda: _intervals(whole())
    return files


def _annotations(whole: WholeRecording) -> Iterator[bytes]:
    pieces = ((piece.samples, piece.labels) for piece in whole.pieces())
    marks = rhythm_marks(whole.rhythm, whole.source.n_samples)
    return encode_in_pieces(pieces, whole.unreadable, fs=whole.source.fs, **marks)


def _beats(whole: WholeRecording) -> Iterator[bytes]:
    asked = AskedColumns(whole.study.protocol.ask, whole.rhythm)
    yield encode_csv([*_BEAT_HEADER, *asked.header], [])
    for samples, labels, provenances in whole.pieces():
        times = [whole_numbers(samples), decimals(samples / whole.source.fs, 6)]
        provenance = words(PROVENANCES, provenances)
        yield encode_columns([*times, symbols(labels), provenance, *asked.of(samples)])


def _spans(whole: WholeRecording) -> bytes:
    fs = whole.source.fs
    rows = (
        (a, b, round(a / fs, 6), round((b - a) / fs, 6), int(name is None), name, provenance)
        for a, b, name, provenance in whole.spans()
    )
    return encode_csv(_SPAN_HEADER, rows)


def _intervals(whole: WholeRecording) -> Iterator[bytes]:
    reviewed = PROVENANCES.index(REVIEWED)
    breaks = as_spans(np.vstack([whole.unreadable, whole.flutter]))
    pieces = (
        (samples[kept], labels[kept], provenances[kept] == reviewed)
        for samples, labels, provenances in whole.pieces()
        for kept in [~inside(samples, breaks)]
    )
    asked = AskedColumns(whole.study.protocol.ask, whole.rhythm)
    return rr_interval_parts(pieces, whole.source.fs, breaks, asked)
