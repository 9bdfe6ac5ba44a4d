"""No rhythm becomes silence or noise, and noise becomes no rhythm."""

import numpy as np
import pytest

from qrsreview import analyze, detect, open_recording
from qrsreview.spans import covered
from tests.analysis.made_up import (
    FS,
    QRS,
    WIDE,
    P,
    T,
    beating,
    between_sinus,
    coloured_noise,
    draw,
    recorded,
)
from tests.detection.refined.test_detector import errors

RHYTHMS = {
    "escape at 20": (20, WIDE),
    "sinus at 28": (28, P + QRS + T),
    "narrow at 240": (240, [*QRS, (0.14, 0.07, 0.25)]),
    "bundle block": (75, P + WIDE),
    "tall T": (70, [*P, *QRS, (0.27, 0.09, 1.5)]),
    "long QT": (55, [*P, *QRS, (0.5, 0.14, 0.6)]),
    "ST elevation": (80, [*P, *QRS, (0.11, 0.12, 0.6), (0.23, 0.13, 0.7)]),
    "low voltage": (80, [(delay, width, height / 8) for delay, width, height in P + QRS + T]),
    "paced": (70, [(-0.09, 0.005, 3), *WIDE]),
    "paced in both chambers": (70, [(-0.25, 0.005, 2), (-0.09, 0.005, 3), *WIDE]),
    "ventricular at 130": (130, [(0, 0.11, 1.5), (0.25, 0.15, -0.7)]),
    "ventricular at 190": (190, [(-0.02, 0.06, 1), (0.03, 0.06, 0.9), (0.17, 0.1, -0.6)]),
}


@pytest.mark.parametrize("name", RHYTHMS)
def test_every_beat_of_an_unusual_rhythm_is_found(name):
    signal, truth = beating(*RHYTHMS[name])
    found = analyze(recorded(signal), FS)
    assert errors(truth, found.beats) <= 1
    assert len(found.unreadable) == len(found.vf) == 0
    assert errors(truth, detect(recorded(signal), FS, "refined")) <= 1


@pytest.mark.parametrize("rate", [37.5, 75, 150])
def test_atrial_flutter_is_not_ventricular(rate):
    signal, truth = beating(rate, QRS + T)
    teeth = draw(np.arange(0, 60, 0.2), [(0, 0.1, -0.3), (0.06, 0.04, 0.1)], 60)
    found = analyze(recorded(signal + teeth), FS)
    assert errors(truth, found.beats) <= 1
    assert len(found.unreadable) == len(found.vf) == 0


@pytest.mark.parametrize("kind", ["flutter", "torsades", "fine fibrillation"])
def test_waves_without_beats_are_a_span_of_vf(kind):
    clock = np.arange(20 * FS) / FS
    waves = {
        "flutter": np.sin(2 * np.pi * 4.7 * clock),
        "torsades": np.sin(2 * np.pi * 4 * clock) + 0.7 * np.sin(2 * np.pi * 4.35 * clock),
        "fine fibrillation": 0.1
        * np.sin(33 * clock + np.sin(4 * clock))
        * (1 + 0.4 * np.sin(3 * clock)),
    }[kind]
    signal, truth = between_sinus(waves)
    found = analyze(signal, FS)
    assert covered(found.vf, 60 * FS, 80 * FS) > 18 * FS
    assert covered(found.vf, 0, len(signal)) <= 22 * FS
    assert covered(found.unreadable, 0, len(signal)) <= FS
    assert errors(truth, found.beats[abs(found.beats / FS - 70) > 10]) <= 2


def test_refined_keeps_marks_in_flutter():
    signal, _ = between_sinus(np.sin(2 * np.pi * 4.7 * np.arange(20 * FS) / FS) ** 3)
    assert np.sum(abs(detect(signal, FS, "refined") / FS - 70) < 10) > 40


@pytest.mark.parametrize("seconds", [3, 8, 40, 300])
@pytest.mark.parametrize("atria", [[], P], ids=["asystole", "standstill with P waves"])
def test_a_pause_is_a_pause(seconds, atria):
    signal, truth = between_sinus(draw(np.arange(0.5, seconds, 0.8), atria, seconds))
    found = analyze(signal, FS)
    assert errors(truth, found.beats) == 0
    assert len(found.unreadable) == len(found.vf) == 0
    assert errors(truth, detect(signal, FS, "refined")) == 0


@pytest.mark.parametrize("exponent", [-1, 0, 1, 2, 3])
def test_noise_of_any_colour_is_unreadable(exponent):
    noise = coloured_noise(exponent, 120 * FS)
    found = analyze(noise, FS)
    assert covered(found.unreadable, 0, len(noise)) >= 0.98 * len(noise)
    assert found.quality.between(0, len(noise)) < 0.2


@pytest.mark.parametrize("exponent", [3, 3.5])
def test_short_strips_of_slow_noise_are_seldom_flutter(exponent):
    strips = [analyze(coloured_noise(exponent, 30 * FS, seed), FS) for seed in range(100, 130)]
    # Not all: a stricter rule would lose short strips of polymorphic tachycardia.
    assert np.mean([covered(strip.unreadable, 0, 30 * FS) for strip in strips]) >= 0.9 * 30 * FS


@pytest.mark.parametrize("filling", ["noise", "missing", "flat"])
def test_a_lost_signal_is_unreadable_and_its_surroundings_are_not(filling):
    signal, truth = between_sinus(np.zeros(20 * FS))
    lost = {"noise": coloured_noise(1, 20 * FS), "missing": np.nan, "flat": 0.3}[filling]
    signal[60 * FS : 80 * FS] = lost
    found = analyze(signal, FS)
    assert found.unreadable / FS == pytest.approx(np.array([[60, 80]]), abs=1.6)
    assert errors(truth, found.beats) <= 3


def test_a_real_ventricular_tachycardia_is_beats(shared):
    recording = open_recording(shared / "data/vfdb/611")
    signal = recording.read(0, 1300 * 250, 1400 * 250)
    for beats in (analyze(signal, 250).beats, detect(signal, 250, "refined")):
        assert np.sum((beats >= 40 * 250) & (beats < 50 * 250)) == 23


def test_a_real_polymorphic_tachycardia_is_not_broken_up_by_noise(shared):
    recording = open_recording(shared / "data/vfdb/614")
    found = analyze(recording.read(0, 0, recording.n_samples), 250)
    assert covered(found.vf, 2010 * 250, 2020 * 250) == 10 * 250


def test_a_wearable_that_recorded_mostly_noise(shared):
    recording = open_recording(shared / "formats/reported/faros_noise.EDF")
    found = analyze(recording.read(0, 0, recording.n_samples), recording.fs)
    assert covered(found.unreadable, 0, recording.n_samples) > recording.n_samples / 2
