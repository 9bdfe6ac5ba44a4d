import numpy as np
import pytest

from qrsreview import open_recording
from qrsreview.analysis import grid
from qrsreview.analysis.families import grouping
from qrsreview.analysis.families.alignment import aligned_waveforms
from qrsreview.analysis.families.families import NO_FAMILY, Families
from qrsreview.analysis.run import analyse
from qrsreview.recordings.annotations import read_annotations
from qrsreview.recordings.synthetic import FS
from tests.analysis import made_up
from tests.detection.refined.demo import as_lead, demo


def group_beats(lead, beats):
    return analyse(lead, beats).families


def jittered(beats):
    return beats + np.random.default_rng(0).integers(-8, 9, len(beats))


def test_ventricular_beats_form_their_own_family_wherever_their_marks_lie():
    signal, beats, labels = demo(430, 700)
    families = group_beats(as_lead(signal), jittered(beats))
    assert np.array_equal(families.family, labels == "V")
    assert families.mixed == NO_FAMILY


def test_one_shape_is_one_family_across_stretches_of_different_gain(monkeypatch):
    monkeypatch.setattr(grid, "STRETCH_SECONDS", 100)
    signal, beats, labels = demo(500, 600)
    lead = as_lead(np.concatenate([signal, 5 * signal, np.zeros(3 * len(signal)), signal]))
    spread = np.concatenate([beats + copy * len(signal) for copy in (0, 1, 5)])
    families = group_beats(lead, spread)
    assert np.mean(families.family == np.tile(labels == "V", 3)) > 0.98


def test_one_shape_stays_one_family_under_noise_and_a_wandering_baseline():
    signal, beats, labels = demo(500, 800)
    noisy = made_up.wandering(signal, seed=0)
    families = group_beats(as_lead(noisy), jittered(beats))
    family, placed = families.family, families.family != families.mixed
    assert family.max() < 6
    assert np.mean(family[placed & (labels != "V")] == 0) > 0.98
    assert placed.mean() > 0.85
    assert not np.any(family[labels == "V"] == 0)


def test_marks_on_noise_go_to_the_mixed_family_and_numbers_follow_size():
    signal, beats, _ = demo(0, 200)
    noise = np.random.default_rng(0).normal(0, 0.5, 200 * FS)
    marks = np.append(beats, len(signal) + np.arange(FS, len(noise), FS))
    families = group_beats(as_lead(np.append(signal, noise)), marks)
    sizes = np.bincount(families.family)
    assert len(sizes) <= grouping.MOST_FAMILIES
    assert sizes.tolist() == sorted(sizes, reverse=True)
    assert np.bincount(families.family[len(beats) :]).argmax() == families.mixed
    assert np.mean(families.family[: len(beats)] == families.mixed) < 0.02


@pytest.mark.parametrize("beats", [[], [0], [100, 100], [0, 2499], [10, 500, 9999]])
@pytest.mark.parametrize("filling", [None, 0.0, np.nan])
def test_few_beats_at_the_ends_or_in_a_gap_all_get_an_answer(beats, filling):
    signal = demo(0, 10)[0] if filling is None else np.full(10 * FS, filling)
    families = group_beats(as_lead(signal), np.array(beats, np.int64))
    assert len(families.family) == len(families.suggested) == len(beats)
    assert set(families.suggested) <= set("NVSQ")


def test_a_real_record_in_which_a_third_of_the_beats_are_ventricular(mitdb):
    # 208 is a training record, so this guards the shipped models and measures nothing.
    recording = open_recording(mitdb / "208")
    truth = read_annotations(mitdb / "208.atr", recording.fs)
    families = group_beats(recording.lead(0), truth.samples)
    assert np.mean(families.suggested[truth.labels == "V"] == "V") > 0.97
    assert np.mean(families.suggested[truth.labels == "N"] == "V") < 0.01
    assert np.mean(truth.labels[families.family == 0] == "V") < 0.01


def test_arrays_give_the_same_families_back():
    families = Families(np.array([0, 2, 1]), np.array(["N", "V", "S"]), 2)
    restored = Families.from_arrays(families.to_arrays())
    assert restored.family.tolist() == [0, 2, 1]
    assert restored.suggested.tolist() == ["N", "V", "S"]
    assert restored.mixed == 2


def test_waveforms_line_up_although_their_marks_do_not():
    signal, beats, labels = demo(0, 60)
    seconds, rows = aligned_waveforms(as_lead(signal), jittered(beats[labels == "N"][1:-1]))
    peaks = seconds[rows.argmax(axis=1)]
    assert np.ptp(peaks) <= 2.01 / FS
    assert abs(peaks.mean()) < 0.02


def test_waveforms_are_blank_beyond_the_ends():
    signal = demo(0, 10)[0]
    _, rows = aligned_waveforms(as_lead(signal), np.array([0, len(signal) - 1]))
    assert np.isnan(rows[:, [0, -1]]).tolist() == [[True, False], [False, True]]
