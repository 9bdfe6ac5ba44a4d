import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from qrsreview.analysis.types import columns
from qrsreview.analysis.types.series import running_mean, running_quantile
from qrsreview.analysis.types.timing import RUN_ONSET, describe_timing


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.integers(-9, 9), min_size=1, max_size=60),
    st.integers(1, 42),
    st.sampled_from([0.25, 0.5, 0.75]),
)
def test_running_figures_are_those_of_mirrored_windows(values, reach, share):
    values = np.array(values, np.float32)
    windows = sliding_window_view(np.pad(values, reach, "symmetric"), 2 * reach + 1)
    ranked = np.sort(windows)[:, round(2 * reach * share)]
    assert np.array_equal(running_quantile(values, reach, share), ranked)
    assert running_mean(values, reach) == pytest.approx(windows.mean(axis=1), abs=1e-5)


def test_a_levelled_window_ignores_an_offset_and_a_tilt():
    rng = np.random.default_rng(0)
    waves = rng.normal(size=(22, 40)).astype(np.float32)
    tilted = waves + np.outer(np.arange(22), rng.normal(size=40)).astype(np.float32) + 3
    levelled, same = (columns.window(each, level=True) for each in (waves, tilted))
    assert columns.distance(levelled, same, 0).max() < 1e-5
    plain = columns.window(waves, level=False)
    a, b = plain.values[:, 1:], plain.values[:, :-1]
    apart = ((a - b) ** 2).sum(axis=0) / (a**2 + b**2).sum(axis=0)
    assert columns.distance(plain, plain, 1)[1:] == pytest.approx(apart, abs=1e-5)


@pytest.mark.parametrize(
    ("gaps", "in_run"),
    [
        ([80] * 20 + [40] * 50 + [80] * 20, 50),
        ([*range(90, 40, -1), *[40] * 50], 0),
        # The end of bigeminy, whose long intervals are only pauses.
        ([68] * 20 + [40, 96] * 10 + [68] * 50, 0),
        ([48] * 60 + [96] * 10 + [48] * 60, 0),
        ([170] * 20 + [85] * 50, 0),
    ],
    ids=["tachycardia", "exercise", "bigeminy", "missed beats", "block"],
)
def test_only_an_abrupt_change_to_a_high_rate_begins_a_run(gaps, in_run):
    traits = describe_timing(np.cumsum(gaps, dtype=np.float64))
    assert np.count_nonzero(traits[RUN_ONSET]) == in_run
