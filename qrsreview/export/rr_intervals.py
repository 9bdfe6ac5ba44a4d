"""RR intervals as a table for heart-rate variability tools."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from qrsreview.arrays import Labels, Mask, Samples
from qrsreview.export.asked_columns import AskedColumns
from qrsreview.export.columns import decimals, encode_columns, symbols, whole_numbers, words
from qrsreview.export.tables import encode_csv
from qrsreview.labels import BEAT_CLASSES
from qrsreview.recordings.beats import readable_beats
from qrsreview.spans import as_spans

_HEADER = (
    *("seconds", "rr_ms", "sample", "previous_label", "label"),
    *("normal_to_normal", "run", "reviewed"),
)
_IS_NORMAL = np.array([BEAT_CLASSES.get(chr(code)) == "N" for code in range(256)])


def encode_rr_intervals(
    samples: ArrayLike,
    labels: ArrayLike,
    fs: float,
    unreadable: ArrayLike = (),
    asked: AskedColumns | None = None,
) -> bytes:
    """Encode a row for each interval, placed at the beat that ends it.

    No interval reaches into or across an unreadable span. Intervals that follow one another
    share a `run`, counted from 1: successive differences make sense only within a run.
    """
    spans = as_spans(unreadable)
    beats, types = readable_beats(samples, labels, spans)
    pieces = [(beats, types, np.ones(len(beats), bool))]
    return b"".join(rr_interval_parts(pieces, fs, spans, asked or AskedColumns()))


def rr_interval_parts(
    pieces: Iterable[tuple[Samples, Labels, Mask]], fs: float, spans: Samples, asked: AskedColumns
) -> Iterator[bytes]:
    """Encode the same table from readable beats in order, with their labels and if reviewed."""
    yield encode_csv([*_HEADER, *asked.header], [])
    carried = (np.empty(0, np.int64), np.empty(0, "U1"), np.empty(0, bool))
    run, stretch_of_run = 0, -1
    for piece in pieces:
        beats, labels, seen = (np.concatenate(pair) for pair in zip(carried, piece, strict=True))
        carried = (beats[-1:], labels[-1:], seen[-1:])
        stretches, letters = np.searchsorted(spans[:, 0], beats), symbols(labels)
        starts = np.flatnonzero((np.diff(stretches) == 0) & (np.diff(beats) > 0))
        if not len(ends := starts + 1):
            continue
        runs = run + np.cumsum(np.diff(stretches[ends], prepend=stretch_of_run) != 0)
        run, stretch_of_run = runs[-1], stretches[ends[-1]]
        normal = _IS_NORMAL[letters[starts, 0]] & _IS_NORMAL[letters[ends, 0]]
        yield encode_columns(
            [
                decimals(beats[ends] / fs, 6),
                decimals((beats[ends] - beats[starts]) * 1000 / fs, 3),
                whole_numbers(beats[ends]),
                letters[starts],
                letters[ends],
                words(["0", "1"] if asked.ask.types else ["", ""], normal),
                whole_numbers(runs),
                whole_numbers(seen[starts] & seen[ends]),
                *asked.of(beats[ends]),
            ]
        )
