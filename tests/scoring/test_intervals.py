from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qrsreview.scoring.counts import Counts
from qrsreview.scoring.draw import Draw
from qrsreview.scoring.kappa import cohen_kappa
from qrsreview.scoring.measures import SegmentCounts


def counted(rows, strata=None, slots=(100_000,)):
    rows = np.array(rows, float).reshape(-1, 3)
    strata = np.zeros(len(rows), int) if strata is None else np.array(strata, int)
    return SegmentCounts.of_beats(rows, Draw.of(strata, np.array(slots)))


def with_misses(misses, segments, beats=13):
    fn = np.pad(np.array(misses, int), (0, segments - len(misses)))
    return np.column_stack([beats - fn, np.zeros(segments), fn])


def width(estimate):
    return estimate.high - estimate.low


def test_with_no_errors_each_segment_counts_as_one_trial():
    value, low, high = counted(with_misses([], 1200)).measures().se
    assert (value, high) == (100, 100)
    assert low == pytest.approx(100 - 100 * 2.786 / 1200, abs=1e-3)


def test_errors_in_a_clump_widen_the_interval():
    scattered, clumped = (counted(with_misses(m, 500)).measures() for m in ([1] * 65, [13] * 5))
    assert scattered.se.value == clumped.se.value
    assert width(clumped.se) > 2 * width(scattered.se)


def test_thirteen_misses_are_worse_than_none():
    faultless, faulty = counted(with_misses([], 100)), counted(with_misses([1] * 13, 100))
    assert faulty.measures().se.low < faultless.measures().se.low - 0.5
    gain = faultless.less(faulty).se
    assert 0 < gain.low < gain.value == pytest.approx(1)
    assert faulty.less(faultless).se == pytest.approx((-gain.value, -gain.high, -gain.low))


@settings(derandomize=True)
@given(
    st.lists(st.tuples(*[st.integers(0, 30)] * 3, st.integers(0, 1)), min_size=1, max_size=20),
    st.tuples(*[st.integers(0, 500)] * 2),
)
def test_an_interval_holds_its_estimate_and_never_beats_a_faultless_one(rows, unread):
    rows = np.array(rows)
    rows, strata = rows[:, :3], np.unique(rows[:, 3], return_inverse=True)[1]
    slots = np.bincount(strata) + unread[: strata.max() + 1]
    measures = counted(rows, strata, slots).measures()
    faultless = counted((rows @ [1, 0, 1])[:, None] * [1, 0, 0], strata, slots).measures()
    total = Counts(*rows.sum(axis=0))
    assert [each is None for each in measures] == [
        x is None for x in (total.se, total.ppv, total.f1)
    ]
    for estimate, best in zip(measures, faultless, strict=True):
        if estimate is not None:
            assert 0 <= estimate.low <= estimate.value <= estimate.high <= 100
            assert estimate.low < estimate.high
            assert best is None or estimate.low <= best.low + 1e-9


def test_a_large_sample_covers_the_false_beats_that_its_edges_excuse():
    # Every slot holds one false beat in ten, and 3 in 100 of them lie at an edge.
    rows = np.array([[9, 1, 0]] * 9700 + [[9, 0, 0]] * 300, float)
    draw = Draw.of(np.zeros(len(rows), int), np.array([10**7]))
    ppv = SegmentCounts.of_beats(rows, draw, edges=0.03).measures().ppv
    assert ppv.value == pytest.approx(100 * 90_000 / 99_700)
    assert ppv.low < 90 < ppv.high
    everything = SegmentCounts.of_beats(rows, Draw.of(draw.strata, draw.read), edges=0.03)
    assert everything.measures().ppv.low == pytest.approx(ppv.value, abs=0.05)


def test_a_segment_stands_for_the_slots_of_its_stratum():
    rows = [[10, 0, 0], [10, 0, 0], [5, 0, 5], [7, 0, 3]]
    se = counted(rows, [0, 0, 1, 1], (98, 2)).measures().se
    assert se.value == pytest.approx(100 * (1 - 8 / 1000))


def test_there_is_no_figure_while_a_stratum_is_unread():
    assert not any(counted([[10, 0, 0]] * 9, [0] * 9, (98, 2)).measures())


def test_the_variance_of_a_total_is_unbiased_in_a_stratified_draw():
    rng = np.random.default_rng(1)
    strata, slots = np.repeat([0, 1], [6, 10]), np.array([200, 12])
    values = [rng.poisson(1, 200).astype(float), rng.poisson(30, 12).astype(float)]
    draw, totals, variances = Draw.of(strata, slots), [], []
    for _ in range(2000):
        x = np.concatenate([rng.permutation(v)[:n] for v, n in zip(values, draw.read, strict=True)])
        totals.append(draw.weights @ x)
        variances.append(draw.covariance(x, x))
    assert np.mean(totals) == pytest.approx(sum(map(np.sum, values)), rel=0.01)
    assert np.mean(variances) == pytest.approx(np.var(totals), rel=0.1)


def test_errors_that_both_make_cancel_in_the_difference():
    shared = np.random.default_rng(1).poisson(1, 400)
    first, second = counted(with_misses(shared, 400)), counted(with_misses(shared, 400))
    second.rows[:25] += [-1, 0, 1]
    assert first.measures().se.low < second.measures().se.high
    assert first.less(second).se.low > 0


def test_errors_of_one_subject_widen_the_interval_between_subjects():
    counts = counted(with_misses([2] * 50, 500))
    one, all_alike = counts.between(np.arange(500) // 50), counts.between(np.arange(500) % 10)
    assert one.se.low < all_alike.se.low - 1
    assert all_alike.se.low <= counts.measures().se.low
    assert counts.between(np.zeros(500, int)).se.interval == (0, 100)


def test_the_forecast_is_the_sample_that_gives_the_width():
    rows = with_misses([1, 2, 3, 1] * 10, 200)
    wanted = width(counted(np.tile(rows, (5, 1))).measures().f1)
    needed = counted(rows).segments_for(wanted, lambda count: np.array([count]))
    assert needed == pytest.approx(1000, rel=0.03)
    assert counted(rows).segments_for(1e-6, lambda count: np.array([count])) is None


def test_kappa_of_a_two_by_two_table():
    pairs = Counter({("y", "y"): 20, ("y", "n"): 5, ("n", "y"): 10, ("n", "n"): 15})
    assert cohen_kappa(pairs) == pytest.approx(0.4)
    assert cohen_kappa(Counter({("N", "N"): 9})) is None
    assert cohen_kappa(Counter()) is None
