import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrsreview import analyze
from qrsreview.analysis import grid
from qrsreview.analysis.result import Analysis
from qrsreview.analysis.run import analyse
from qrsreview.progress import CancelledError
from qrsreview.recordings.synthetic import FS, LEAD_OFF
from qrsreview.spans import as_spans, covered, inside, spans_of
from qrsreview.study.storage.packing import pack, unpack
from tests.analysis.made_up import coloured_noise
from tests.detection.refined.demo import as_lead, demo
from tests.detection.refined.test_detector import errors


@pytest.fixture
def short_stretches(monkeypatch):
    monkeypatch.setattr(grid, "STRETCH_SECONDS", 45)


def same(first, second):
    ours, theirs = first.to_arrays(), second.to_arrays()
    return all(np.array_equal(value, theirs[name]) for name, value in ours.items())


def test_the_public_result():
    signal, truth, _ = demo(1380, 1560)
    found = analyze(signal, FS)
    assert (
        found.beats.dtype == found.unreadable.dtype == found.af.dtype == found.vf.dtype == np.int64
    )
    assert found.af.shape == found.vf.shape == (0, 2)
    assert len(found.labels) == len(found.beats)
    assert set(found.labels) <= set("NSVQ")
    assert found.unreadable / FS + 1380 == pytest.approx(np.array([LEAD_OFF]), abs=1.1)
    assert errors(truth[~inside(truth, found.unreadable)], found.beats) == 0


@pytest.mark.parametrize("signal", [[], [1.0], [0, 1, 0], np.zeros((900, 2)), np.full(900, np.nan)])
def test_no_signal_is_unreadable(signal):
    found = analyze(np.array(signal, dtype=float), FS)
    assert len(found.beats) == len(found.labels) == 0
    assert covered(found.unreadable, 0, len(signal)) == len(signal)


@pytest.mark.parametrize(
    ("signal", "fs", "cause"),
    [
        (np.zeros((2, 5000)), FS, "a column a lead"),
        (np.zeros((50, 2, 2)), FS, "shape"),
        ([[1, 2], [3]], FS, "equally many"),
        (["a", "b"], FS, "real numbers"),
        (np.zeros(500), 25, "above 40 Hz"),
        (np.zeros(500), None, "sampling rate"),
    ],
)
def test_bad_input_is_refused_with_its_cause(signal, fs, cause):
    with pytest.raises(ValueError, match=cause):
        analyze(signal, fs)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-6, 0), (200, 32768)])
def test_gain_polarity_and_offset_change_nothing(gain, offset):
    signal = demo(1060, 1200)[0]
    plain, changed = analyze(signal, FS), analyze(gain * signal + offset, FS)
    assert np.array_equal(plain.beats, changed.beats)
    assert np.array_equal(plain.unreadable, changed.unreadable)


@pytest.mark.parametrize("loss", ["flat", "missing", "noise", "faint noise"])
def test_leads_that_fail_by_turns_lose_no_beat_and_make_no_false_interval(loss):
    signal, truth, _ = demo(0, 240)
    # The second lead sees each complex upside down and 32 ms later.
    leads = np.column_stack([signal, -0.5 * np.roll(signal, 8)])
    noise = coloured_noise(0.5, len(signal))
    filling = {"flat": 0, "missing": np.nan, "noise": 2 * noise, "faint noise": 0.01 * noise}[loss]
    turn = np.searchsorted(truth[25::25] + FS // 3, np.arange(len(signal))) % 3
    for lead in (0, 1):
        leads[:, lead] = np.where(turn == lead, filling, leads[:, lead])
    found = analyze(leads, FS)
    assert len(found.unreadable) == errors(truth, found.beats) == 0
    assert np.abs(np.diff(found.beats) - np.diff(truth)).max() <= 0.02 * FS


def test_seams_neither_lose_nor_double_a_beat(short_stretches):
    signal, truth, _ = demo(0, 700)
    assert errors(truth, analyse(as_lead(signal)).beats) == 0


@pytest.mark.parametrize("own_beats", [True, False])
def test_a_window_and_any_threads_give_what_the_whole_pass_does(short_stretches, own_beats):
    signal, truth, _ = demo(1000, 1500)
    lead, beats = as_lead(signal), None if own_beats else truth
    whole = analyse(lead, beats, threads=1)
    assert same(whole, analyse(lead, beats, threads=3))
    for second in (0, 130, 450):
        window = analyse(lead, beats, second * FS, (second + 10) * FS)
        span = window.start, window.stop
        assert window.start <= second * FS
        assert window.stop - window.start < 100 * FS
        inside = slice(*np.searchsorted(whole.beats, span))
        for name in ("beats", "labels", "certainty"):
            assert np.array_equal(getattr(window, name), getattr(whole, name)[inside])
        assert np.array_equal(window.unreadable, as_spans(np.clip(whole.unreadable, *span)))
        assert window.quality.between(*span) == whole.quality.between(*span)


def test_given_beats_are_all_kept_and_have_no_type_in_unreadable_time():
    signal = demo(1400, 1500)[0]
    beats = np.arange(-1, 103) * FS
    found = analyse(as_lead(signal), beats)
    assert np.array_equal(found.beats, beats)
    assert set(found.labels[45:75]) == {"Q"}


def test_a_stored_analysis_comes_back_the_same():
    found = analyse(as_lead(demo(1000, 1500)[0]))
    restored = Analysis.from_arrays(unpack(pack(found.to_arrays())))
    assert same(found, restored)
    assert np.array_equal(found.certainty, restored.certainty)
    assert np.array_equal(found.doubt.scores, restored.doubt.scores)


def test_progress_can_stop_the_pass(short_stretches):
    def stop(share):
        if share > 0:
            raise CancelledError

    with pytest.raises(CancelledError):
        analyse(as_lead(demo(0, 200)[0]), progress=stop)


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40))))
def test_merged_spans_cover_what_the_rows_did(rows):
    mask = np.zeros(41, bool)
    for start, stop in rows:
        mask[start:stop] = True
    merged = as_spans(np.array(rows, np.int64).reshape(-1, 2))
    assert np.array_equal(merged, spans_of(mask))
    assert np.array_equal(inside(np.arange(41), merged), mask)
    assert covered(merged, 5, 30) == mask[5:30].sum()


@given(st.integers(1, 10**10), st.sampled_from([128, 249.89, 1000]), st.floats(0, 0.999))
def test_every_sample_lies_in_the_stretch_that_is_named_for_it(n_samples, fs, share):
    sample, edges = int(share * n_samples), grid.stretch_edges(n_samples, fs)
    (number,) = grid.stretches_over(n_samples, fs, sample, sample + 1)
    assert edges[number] <= sample < edges[number + 1]
