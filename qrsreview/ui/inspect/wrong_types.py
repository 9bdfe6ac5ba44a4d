"""The types of the analysis or of a test file, against the reference's. No Qt here."""

from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Labels, Samples
from qrsreview.labels import BEAT_CLASSES
from qrsreview.progress import Progress, part_of
from qrsreview.scoring.matching import match_beats
from qrsreview.spans import inside
from qrsreview.ui.inspect.mismatches import NO_SAMPLES, Mismatches, in_pieces
from qrsreview.ui.inspect.reference import ReferenceFile

# The cells of the EC57 beat matrix, as (reference, test), that count against V or S.
_WRONG = ("NV", "NS", "SN", "SV", "SF", "SQ", "VN", "VS", "VF", "VQ", "FS")


class TypedBeats(NamedTuple):
    name: str
    samples: Samples
    labels: Labels


class TypeScore(NamedTuple):
    positions: Mismatches
    wrong: Samples
    """The test beats that are in the right place but of the wrong class."""
    given: Labels
    expected: Labels
    """The reference's label for each of them."""


def score_types(
    reference: ReferenceFile, typed: TypedBeats, n_samples: int, tolerance: int, progress: Progress
) -> TypeScore:
    known = reference.annotations
    positions = reference.score(typed.samples, 0, n_samples, tolerance, part_of(progress, 0, 0.5))
    theirs, ours = [NO_SAMPLES], [NO_SAMPLES]
    rest, passed = part_of(progress, 0.5, 1), np.zeros(2, np.int64)
    for truths, marks in in_pieces(known.samples, typed.samples, tolerance, rest):
        found, finders = match_beats(truths, marks, tolerance)
        found, finders = found + passed[0], finders + passed[1]
        passed += len(truths), len(marks)
        cells = np.char.add(_classes(known.labels[found]), _classes(typed.labels[finders]))
        wrong = np.isin(cells, _WRONG) & ~inside(known.samples[found], reference.unscored_spans)
        theirs.append(found[wrong])
        ours.append(finders[wrong])
    expected, given = np.concatenate(theirs), np.concatenate(ours)
    return TypeScore(positions, typed.samples[given], typed.labels[given], known.labels[expected])


def _classes(labels: Labels) -> Labels:
    return np.array([BEAT_CLASSES.get(label, "Q") for label in labels.tolist()], "U1")
