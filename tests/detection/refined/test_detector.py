from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from qrsreview import detect, open_recording
from qrsreview.detection.parameters import Parameters
from qrsreview.detection.refined import detector
from qrsreview.detection.refined.conditioning import RATE
from qrsreview.detection.refined.detector import judge_window, refine
from qrsreview.detection.run import run_detector
from qrsreview.progress import CancelledError
from qrsreview.recordings.annotations import read_annotations
from qrsreview.recordings.synthetic import FS, NOISE
from qrsreview.scoring.comparison import compare
from qrsreview.scoring.matching import tolerance_samples
from tests.detection.refined.demo import as_lead, demo


def errors(truth, beats, fs=FS):
    counts = compare(truth, beats, tolerance_samples(fs)).counts
    return counts.fp + counts.fn


def test_every_beat_is_found_through_a_fast_run_bigeminy_and_a_drop_in_amplitude():
    signal, truth, _ = demo(0, 1000)
    assert errors(truth, detect(signal, FS, "refined")) == 0


def test_noise_costs_fewer_errors_than_with_the_adaptive_detector():
    signal, truth, _ = demo(NOISE[0] - 20, NOISE[1] + 20)
    assert errors(truth, detect(signal, FS, "refined")) < errors(truth, detect(signal, FS)) / 2


def test_a_real_record_with_tall_p_waves_and_noise(mitdb):
    # 108 is a training record, so this guards the shipped models and measures nothing.
    recording = open_recording(mitdb / "108")
    truth = read_annotations(mitdb / "108.atr", recording.fs).samples
    beats = run_detector(recording.lead(1), "refined").beats
    assert errors(truth, beats, recording.fs) < 20


def test_a_beat_just_like_its_neighbours_is_kept_though_the_network_doubts_it(mitdb):
    # These two shaped the training of the trees, so they too only guard the models.
    beats = run_detector(open_recording(mitdb / "222").lead(0), "refined").beats
    for second in (716.08, 1251.9):
        assert np.abs(beats / 360 - second).min() < 0.05


def test_the_mark_of_a_very_wide_beat_does_not_slide_to_its_foot(shared):
    path = shared / "data/svdb/851"
    truth = read_annotations(path.with_suffix(".atr"), 128).samples
    assert errors(truth, run_detector(open_recording(path).lead(0), "refined").beats, 128) < 10


@pytest.mark.parametrize("fs", [50, 128, 360, 511.78, 1000, 4000])
def test_any_rate(fs):
    signal, truth, _ = demo(540, 600)
    fine = resample_poly(signal, 16, 1)
    resampled = np.interp(np.arange(int(60 * fs)) / fs, np.arange(len(fine)) / (16 * FS), fine)
    assert errors(np.rint(truth * fs / FS), detect(resampled, fs, "refined"), fs) == 0


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-9, 0), (1e9, 0), (-200, 32768)])
def test_gain_polarity_and_offset_change_nothing(gain, offset):
    signal, _, _ = demo(*NOISE)
    expected = detect(signal, FS, "refined")
    assert np.array_equal(detect(gain * signal + offset, FS, "refined"), expected)


@pytest.mark.parametrize("gain", [0.01, 100])
def test_a_sudden_change_of_gain_is_followed(gain):
    signal, truth, _ = demo(0, 120)
    signal[60 * FS :] *= gain
    assert errors(truth, detect(signal, FS, "refined")) <= 2


@pytest.mark.parametrize("filling", [np.nan, np.inf, 0.0, 5.0, 1e300])
def test_a_gap_holds_no_beats_and_leaves_the_others(filling):
    signal, _, _ = demo(0, 120)
    whole = detect(signal, FS, "refined")
    signal[40 * FS : 70 * FS] = filling
    beats = detect(signal, FS, "refined")
    assert np.array_equal(beats[abs(beats / FS - 55) < 15], [])
    assert np.array_equal(beats[abs(beats / FS - 55) > 16], whole[abs(whole / FS - 55) > 16])


def test_a_pause_is_not_filled_with_beats():
    signal, truth, _ = demo(0, 60)
    start, stop = truth[20] + FS // 2, truth[27] - FS // 4
    line = np.linspace(signal[start], signal[stop], stop - start)
    signal[start:stop] = line + np.random.default_rng(0).normal(0, 0.02, stop - start)
    assert errors(np.delete(truth, range(21, 27)), detect(signal, FS, "refined")) == 0


@pytest.mark.parametrize("signal", [[], [1.0], [0, 1, 0], np.zeros(5000), np.full(5000, np.nan)])
def test_no_signal_gives_no_beats(signal):
    beats = detect(np.array(signal, dtype=float), FS, "refined")
    assert beats.dtype == np.int64
    assert len(beats) == 0


@pytest.mark.parametrize("seconds", [0.6, 1, 2, 5])
def test_a_very_short_signal(seconds):
    signal, truth, _ = demo(0, 20)
    start = truth[3] - round(0.3 * FS)
    piece = signal[start : start + round(seconds * FS)]
    inside = truth[(truth >= start) & (truth < start + len(piece))] - start
    assert errors(inside, detect(piece, FS, "refined")) == 0


def test_threads_change_nothing():
    lead = as_lead(demo()[0])
    adaptive = run_detector(lead)
    assert np.array_equal(refine(lead, adaptive, threads=1), refine(lead, adaptive, threads=3))


@pytest.mark.parametrize("first_pass", ["found all", "found none"])
def test_seams_between_tiles_neither_lose_nor_double_a_beat(monkeypatch, first_pass):
    signal, truth, _ = demo(280, 440)
    adaptive = run_detector(as_lead(signal))
    if first_pass == "found none":
        adaptive = replace(adaptive, beats=adaptive.beats[:0])
    monkeypatch.setattr(detector, "TILE_TICKS", 3 * RATE + 7)
    assert errors(truth, refine(as_lead(signal), adaptive)) == 0


@pytest.mark.parametrize("second", [0, 475, 1100, 1435, 1795])
def test_a_window_is_judged_as_in_the_whole_pass(second):
    lead = as_lead(demo()[0])
    adaptive = run_detector(lead)
    whole = judge_window(lead, adaptive, 0, lead.n_samples)
    expected = whole.select((whole.samples >= second * FS) & (whole.samples < (second + 10) * FS))
    window = judge_window(lead, adaptive, second * FS, (second + 10) * FS)
    assert len(window.samples) > 0
    assert np.array_equal(window.samples, expected.samples)
    assert np.array_equal(window.probability, expected.probability)
    assert np.array_equal(whole.samples[whole.kept], refine(lead, adaptive))


@pytest.mark.parametrize("r_peak", [False, True])
def test_an_added_beat_gets_the_mark_the_first_pass_would_have_given(r_peak):
    lead = as_lead(demo(540, 600)[0])
    adaptive = run_detector(lead, parameters=Parameters(r_peak=r_peak))
    forgetful = replace(adaptive, beats=adaptive.beats[::3])
    assert np.array_equal(refine(lead, forgetful), adaptive.beats)


def test_an_added_beat_that_is_not_snapped_is_still_kept_off_missing_samples():
    signal, truth, _ = demo(0, 60)
    sample = truth[10] + round(0.13 * FS)
    signal[sample - 2 : sample + 2] = np.nan
    lead = as_lead(signal)
    assert detector._place_mark(lead, run_detector(lead), sample) == sample - 3


def test_a_rejected_first_pass_beat_is_still_listed():
    lead = as_lead(demo(0, 60)[0])
    adaptive = run_detector(lead)
    false = (adaptive.beats[10] + adaptive.beats[11]) // 2
    mistaken = replace(adaptive, beats=np.insert(adaptive.beats, 11, false))
    judgement = judge_window(lead, mistaken, false - 5, false + 5)
    assert judgement.samples.tolist() == [false]
    assert judgement.kept.tolist() == [False]


def test_progress_can_stop_the_pass():
    def stop(share):
        if share > 0:
            raise CancelledError

    lead = as_lead(demo()[0])
    with pytest.raises(CancelledError):
        refine(lead, run_detector(lead), progress=stop)
