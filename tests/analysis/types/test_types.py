import numpy as np
import pytest
import wfdb

from qrsreview import open_recording
from qrsreview.analysis.rhythm.fibrillation import find_fibrillation
from qrsreview.analysis.run import analyse
from qrsreview.analysis.types.learning import retype
from qrsreview.analysis.types.result import UNSURE
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.recordings.annotations import read_annotations
from qrsreview.recordings.synthetic import FS
from tests.analysis import made_up
from tests.detection.refined.demo import as_lead, demo


def types_of(beats, *signals, fs=FS):
    return retype([ArrayLead(signal, fs) for signal in signals], beats, None, 0, len(signals[0]))


def annotated(path):
    recording = open_recording(path)
    truth = read_annotations(path.with_suffix(".atr"), recording.fs)
    return recording.read(0, 0, recording.n_samples), truth.samples, truth.labels


@pytest.mark.parametrize("gain", [1, -1e-6, 1e6])
def test_types_match_the_true_labels_at_any_gain_and_polarity(gain):
    signal, beats, labels = demo(460, 700)
    types = types_of(beats, gain * signal)
    assert np.array_equal(types.labels == "V", labels == "V")
    assert np.mean(types.labels[labels == "S"] == "S") > 0.7
    assert np.mean(types.labels[labels == "N"] == "N") > 0.99
    assert np.mean(types.sureness < UNSURE) < 0.05
    assert not types.af.any()


@pytest.mark.parametrize("height", [1e3, 1e9])
def test_one_huge_sample_leaves_the_beats_away_from_it_alone(height):
    signal, beats, _ = demo(460, 700)
    clean = types_of(beats, signal).labels
    signal[beats[30]] = height
    assert np.array_equal(types_of(beats, signal).labels[60:], clean[60:])


def test_a_beat_cut_short_is_not_called_ectopic_and_one_in_a_gap_is_unknown():
    signal, beats, _ = demo(0, 60)
    signal[beats[30] + 8 : beats[33] - 8] = np.nan
    types = types_of(beats - beats[0], signal[beats[0] : beats[-1] + 2])
    chosen = [0, 30, 31, 32, 33, -1]
    assert "".join(types.labels[chosen]) == "NNQQNN"
    assert (types.sureness[chosen] < UNSURE).all()


@pytest.mark.parametrize("spoilt", ["flat", "noisy"])
def test_a_good_lead_stands_in_for_a_bad_one(spoilt):
    signal, beats, labels = demo(460, 700)
    first, second, half = signal.copy(), -signal, len(signal) // 2
    lost = np.random.default_rng(0).normal(size=half) * np.ptp(signal) * (spoilt == "noisy")
    first[:half] = second[half:] = lost
    assert np.mean(types_of(beats, first, second).labels == labels) > 0.98


@pytest.mark.parametrize("beats", [[], [0], [100, 100], [0, 2499], [10, 500, 900, 1400, 2000]])
@pytest.mark.parametrize("filling", [None, 0.0, np.nan])
def test_few_beats_all_get_a_type(beats, filling):
    signal = demo(0, 10)[0] if filling is None else np.full(10 * FS, filling)
    types = types_of(np.array(beats, np.int64), signal)
    assert len(types.labels) == len(types.af) == len(beats)
    assert ((types.sureness >= 0) & (types.sureness <= 1)).all()


def test_a_window_gets_the_types_of_the_whole_pass():
    signal, beats, _ = demo()
    lead, beats = as_lead(np.tile(signal, 2)), np.append(beats, beats + len(signal))
    whole = analyse(lead, beats)
    readable = whole.labels != "Q"
    start, stop = 500 * FS, 2500 * FS
    window = retype([lead], beats[readable], None, start, stop)
    inside = readable & (beats >= start) & (beats < stop)
    assert np.array_equal(window.labels, whole.labels[inside])
    assert window.sureness == pytest.approx(whole.certainty[inside], abs=0.0021)


def test_a_few_uneven_beats_are_no_episode_and_a_few_even_ones_end_none():
    logits = np.repeat([-5, 9, -5, 5, -9, 5, -5], [50, 6, 50, 40, 6, 40, 50]).astype(np.float32)
    assert np.array_equal(np.flatnonzero(find_fibrillation(logits)), np.arange(106, 192))


def test_a_sustained_narrow_tachycardia_is_supraventricular_though_it_outnumbers_the_rest():
    signal, sinus = made_up.between_sinus(made_up.beating(160, made_up.QRS + made_up.T, 300)[0])
    found = analyse(ArrayLead(signal, made_up.FS))
    fast = (found.beats > 61 * made_up.FS) & (found.beats < 359 * made_up.FS)
    assert fast.sum() > 5 * len(sinus)
    assert np.mean(found.labels[fast] == "S") > 0.98
    assert np.mean(found.labels[~fast] == "N") > 0.95


def test_missed_beats_do_not_make_a_sinus_tachycardia_supraventricular():
    signal, beats = made_up.beating(125, made_up.P + made_up.QRS + made_up.T, 300)
    beats = np.delete(beats, range(100, 116, 2))
    types = types_of(beats, made_up.recorded(signal), fs=made_up.FS)
    assert np.mean(types.labels == "N") > 0.97


def test_timely_beats_that_shrink_into_the_noise_are_not_ventricular():
    signal, beats, labels = demo(500, 800)
    noisy = made_up.wandering(signal, seed=10)
    assert np.mean(types_of(beats, noisy).labels[labels == "N"] == "V") < 0.02


def drawn_types(sinus, conducted, odd, odd_waves):
    """Type the odd beats among normal ones. P waves are drawn for all of `sinus`."""
    seconds = max(sinus) + 1
    parts = (sinus, made_up.P), (conducted, made_up.QRS + made_up.T), (odd, odd_waves)
    signal = made_up.recorded(sum(made_up.draw(*part, seconds) for part in parts))
    times = np.union1d(conducted, odd)
    beats = np.rint(times * made_up.FS).astype(np.int64)
    labels = types_of(beats, signal, fs=made_up.FS).labels
    assert set(labels[np.isin(times, conducted)]) == {"N"}
    return "".join(labels[np.isin(times, odd)])


SINUS = np.cumsum(np.random.default_rng(0).normal(0.9, 0.01, 120))
EVERY_TENTH = np.arange(120) % 10 == 5
SLURRED = [(-0.03, 0.02, -0.1), (0, 0.03, 0.9), (0.05, 0.04, 0.5), (0.27, 0.11, -0.15)]


def test_a_slurred_beat_behind_an_early_p_wave_is_aberrant():
    times = SINUS - 0.4 * np.cumsum(EVERY_TENTH)
    waves = [(-0.16, 0.045, 0.2), *SLURRED]
    on_time = times[~EVERY_TENTH]
    assert drawn_types(on_time, on_time, times[EVERY_TENTH], waves) == "S" * 12


def test_the_same_beat_is_ventricular_if_the_sinus_node_goes_on():
    odd = SINUS[EVERY_TENTH] - 0.4
    assert drawn_types(SINUS, SINUS[~EVERY_TENTH], odd, SLURRED) == "V" * 12


def test_a_wide_beat_that_cuts_the_pr_interval_short_is_ventricular():
    odd = SINUS[EVERY_TENTH] - 0.06
    assert drawn_types(SINUS, SINUS[~EVERY_TENTH], odd, made_up.WIDE) == "V" * 12


def test_wide_beats_at_the_sinus_rate_without_their_p_waves_are_ventricular():
    run = (np.arange(120) >= 50) & (np.arange(120) < 80)
    assert drawn_types(SINUS, SINUS[~run], SINUS[run] - 0.25, made_up.WIDE) == "V" * 30


def test_ventricular_tachycardia_is_ventricular_with_no_other_beat_to_compare(shared):
    path = str(shared / "data" / "vfdb" / "611")
    signal = wfdb.rdrecord(path, 1340 * 250, 1350 * 250).p_signal[:, 0]
    peaks = [at for at in range(40, 2460) if signal[at - 40 : at + 40].argmax() == 40]
    assert len(peaks) > 20
    assert set(types_of(np.array(peaks), signal, fs=250).labels) == {"V"}


@pytest.mark.parametrize(("name", "symbol"), [("111", "L"), ("214", "L"), ("212", "R")])
def test_bundle_branch_block_is_not_ventricular(mitdb, name, symbol):
    signal, beats, labels = annotated(mitdb / name)
    assert np.mean(types_of(beats, signal, fs=360).labels[labels == symbol] == "N") > 0.98


def test_intermittent_block_is_not_ventricular_for_a_lead_that_shows_no_p_wave(mitdb):
    _, beats, labels = annotated(mitdb / "212")
    signals = wfdb.rdrecord(str(mitdb / "212")).p_signal.T
    assert np.mean(types_of(beats, *signals, fs=360).labels[labels == "R"] == "N") > 0.97


def test_paced_beats_are_q(mitdb):
    signal, beats, labels = annotated(mitdb / "107")
    assert np.mean(types_of(beats, signal, fs=360).labels[labels == "/"] == "Q") > 0.9


def test_atrial_fibrillation_holds_no_supraventricular_beat(mitdb):
    signal, beats, _ = annotated(mitdb / "221")
    types = types_of(beats, signal, fs=360)
    assert types.af.mean() > 0.9
    assert "S" not in types.labels[types.af]
