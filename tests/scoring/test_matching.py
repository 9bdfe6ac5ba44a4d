import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from qrsreview.scoring.comparison import compare
from qrsreview.scoring.counts import Counts
from qrsreview.scoring.matching import match_beats, tolerance_samples
from qrsreview.spans import inside

beat_lists = st.lists(st.integers(0, 200), max_size=15).map(lambda b: np.array(sorted(b), int))


@settings(max_examples=300)
@given(beat_lists, beat_lists, st.integers(0, 30))
def test_no_pairing_has_more_pairs(reference, test, tolerance):
    truths, marks = match_beats(reference, test, tolerance)
    close = np.abs(reference[:, None] - test) <= tolerance
    assert close[truths, marks].all()
    assert len(set(truths)) == len(set(marks)) == len(marks)
    assert len(marks) == close[linear_sum_assignment(close, maximize=True)].sum()


def test_the_nearer_partner_wins():
    assert match_beats([100], [80, 99, 120], 30)[1].tolist() == [1]
    assert match_beats([80, 99, 120], [100], 30)[0].tolist() == [1]


@pytest.mark.parametrize(("fs", "samples"), [(360, 54), (128, 19), (250, 38), (200, 30)])
def test_the_grace_period(fs, samples):
    assert tolerance_samples(fs) == samples


def test_spans_are_half_open_and_may_overlap():
    spans = [(30, 40), (10, 20), (12, 15)]
    assert np.flatnonzero(inside(np.arange(50), spans)).tolist() == [*range(10, 20), *range(30, 40)]


def test_counts():
    counts = Counts(6, 1, 0) + Counts(2, 1, 8)
    assert counts.to_dict() == {"tp": 8, "fp": 2, "fn": 8, "se": 50, "ppv": 80, "f1": 1600 / 26}
    assert (Counts().se, Counts(fn=1).ppv, Counts(fn=1).f1) == (None, None, 0)


def test_a_pair_counts_where_its_reference_beat_lies():
    comparison = compare([95, 195, 300], [105, 205, 400], 10, unreadable=[(100, 200)])
    assert comparison.true.tolist() == [105]
    assert comparison.false.tolist() == [400]
    assert comparison.missed.tolist() == [300]


def test_lone_detections_are_excused_beside_unreadable_time_but_only_within_flutter():
    marks = [89, 90, 150, 209, 210]
    assert compare([], marks, 10, unreadable=[(100, 200)]).false.tolist() == [89, 210]
    assert compare([], marks, 10, flutter=[(100, 200)]).false.tolist() == [89, 90, 209, 210]


def test_a_span_that_never_closes():
    spans = [(100, np.iinfo(np.int64).max)]
    assert compare([10, 2**40], [10, 2**41], 5, spans).counts == Counts(1, 0, 0)
