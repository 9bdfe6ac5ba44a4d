"""An algorithm's true, false and missed beats, types and rhythm in each reviewed segment."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Floats, Labels, Samples
from qrsreview.labels import BEAT_CLASSES, FLUTTER_RHYTHMS
from qrsreview.progress import Progress, part_of
from qrsreview.recordings.beats import Annotations
from qrsreview.scoring.comparison import Comparison, compare
from qrsreview.scoring.matching import tolerance_samples
from qrsreview.spans import as_spans, inside
from qrsreview.study.protocol import Ask
from qrsreview.study.results.algorithms import Algorithm
from qrsreview.study.results.reference import Reference

QRS = "QRS"
TYPES = ("V", "S")
# As in bxb, a beat of these classes that is given the type counts neither way.
_EXCUSED = {"V": ("F", "Q"), "S": ("Q",)}
_SINUS = "N"


class Tallies(NamedTuple):
    """Rows of (tp, fp, fn), one for each settled segment of the references, in their order."""

    beats: dict[str, Floats]
    """For `QRS`, and for each of `TYPES` where types are asked and the algorithm gives any."""
    rhythms: dict[str, Floats]
    """In seconds, by WFDB's name; likewise."""
    errors: dict[int, Comparison]
    """By recording."""


def compare_with(reference: Reference, beats: Samples, tolerance_seconds: float) -> Comparison:
    """Match a recording's detections to its reference, by the edge rule of `compare`."""
    tolerance = tolerance_samples(reference.source.fs, tolerance_seconds)
    near = as_spans([(s.start - tolerance, s.stop + tolerance) for s in reference.readings])
    nearby_beats = beats[inside(beats, near)]
    flutter = as_spans(reference.flutter)
    return compare(reference.beats.samples, nearby_beats, tolerance, reference.unscored, flutter)


def tally_algorithm(
    algorithm: Algorithm,
    references: Sequence[Reference],
    ask: Ask,
    tolerance_seconds: float,
    progress: Progress,
) -> Tallies:
    """Count recording by recording. A pair belongs to the segment of its reference beat."""
    total = sum(len(reference.readings) for reference in references)
    beats = {event: np.zeros((total, 3)) for event in (QRS, *TYPES)}
    rhythms: dict[str, Floats] = defaultdict(lambda: np.zeros((total, 3)))
    errors, first = {}, 0
    gives_types, given_rhythms = False, set[str]()
    for reference in filter(lambda each: each.readings, references):
        rows = slice(first, first := first + len(reference.readings))
        test = algorithm.read(
            reference.source, part_of(progress, rows.start / total, first / total)
        )
        result = errors[reference.source.number] = compare_with(
            reference, test.samples, tolerance_seconds
        )
        beats[QRS][rows] = _by_segment(reference, result.found, result.false, result.missed)
        if ask.types:
            gives_types = gives_types or not np.isin(test.labels, ("N", "Q", "?")).all()
            for event, counts in _type_counts(reference, test, result).items():
                beats[event][rows] = counts
        if ask.rhythm:
            # Whatever gives rhythm answers for EC57's two; for others, only if it ever names them.
            given_rhythms |= (
                {"AFIB", "VF", *(s.name for s in test.rhythm)} if test.rhythm else set()
            )
            given_rhythms |= {"VF"} if len(test.flutter) else set()
            for name, seconds in _rhythm_seconds(reference, test).items():
                rhythms[name][rows] = seconds
    return Tallies(
        beats if gives_types else {QRS: beats[QRS]},
        {
            name: rhythms[name]
            for name in sorted(rhythms)
            if rhythms[name].any() and name in given_rhythms
        },
        errors,
    )


def labels_at(samples: Samples, labels: Labels, wanted: Samples) -> Labels:
    return labels[np.searchsorted(samples, wanted)]


def _by_segment(reference: Reference, *columns: Samples) -> Floats:
    bounds = np.array([segment[1:] for segment in reference.readings])
    counts = [np.diff(np.searchsorted(np.sort(samples), bounds)) for samples in columns]
    return np.hstack(counts).astype(np.float64)


def _classes(labels: Labels) -> Labels:
    return np.array([BEAT_CLASSES[label] for label in labels.tolist()], "U1")


def _type_counts(reference: Reference, test: Annotations, result: Comparison) -> dict[str, Floats]:
    truth = reference.beats
    real, missed = (_classes(labels_at(*truth, each)) for each in (result.found, result.missed))
    given, false = (
        _classes(labels_at(test.samples, test.labels, each)) for each in (result.true, result.false)
    )
    counts = {}
    for event in TYPES:
        wrongly_given = (given == event) & ~np.isin(real, (event, *_EXCUSED[event]))
        counts[event] = _by_segment(
            reference,
            result.found[(real == event) & (given == event)],
            np.append(result.found[wrongly_given], result.false[false == event]),
            np.append(
                result.found[(real == event) & (given != event)], result.missed[missed == event]
            ),
        )
    return counts


def _rhythm_seconds(reference: Reference, test: Annotations) -> dict[str, Floats]:
    """Compare by time, wherever the readers named a rhythm."""
    named = [span for reading in reference.readings.values() for span in reading.readable_rhythm]
    truths, claims = (
        _by_name(named),
        _by_name([*test.rhythm, *((a, b, "VF") for a, b in test.flutter)]),
    )
    bounds = np.array([segment[1:] for segment in reference.readings])
    every_span = np.vstack([bounds, *truths.values(), *claims.values()])
    edges = np.unique(every_span.clip(0, bounds.max()))
    starts, none = edges[:-1], as_spans()
    scored = inside(starts, as_spans([span[:2] for span in named]))
    segment_of = np.searchsorted(bounds[:, 0], starts[scored], "right") - 1
    starts, seconds = starts[scored], np.diff(edges)[scored] / reference.source.fs
    result = {}
    for name in (truths.keys() | claims.keys()) - {_SINUS}:
        real, given = (inside(starts, spans.get(name, none)) for spans in (truths, claims))
        if name == "AFIB":
            # As in epicmp, atrial flutter that is called AF counts neither way.
            given &= ~inside(starts, truths.get("AFL", none))
        kinds = (real & given, given & ~real, real & ~given)
        result[name] = np.column_stack(
            [np.bincount(segment_of, seconds * kind, len(bounds)) for kind in kinds]
        ).astype(np.float64)
    return result


def _by_name(spans: Sequence[tuple[int, int, str]]) -> dict[str, Samples]:
    """Gather spans by rhythm. Ventricular flutter and fibrillation are one, as in EC57."""
    gathered = defaultdict(list)
    for start, stop, name in spans:
        gathered["VF" if name in FLUTTER_RHYTHMS else name].append((start, stop))
    return {name: as_spans(rows) for name, rows in gathered.items()}
