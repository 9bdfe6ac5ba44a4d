import numpy as np
import pytest

from qrsreview.analysis.types.result import N, S, V
from tests.analysis.made_up import FS, QRS, WIDE, P, T, beating
from training.types import shapes
from training.types.ectopy import add_ectopy
from training.types.sources import Source

GAP = shapes.FS * 60 / 70


def steady(database, waves, kind):
    signal, beats = beating(70, waves)
    types, af = np.full(len(beats), kind), np.zeros(len(beats), np.int64)
    return Source(database, 0, np.array([signal, -0.5 * signal]), FS, beats, types, af)


@pytest.fixture(scope="module")
def stretches():
    patient, donor = steady("cinc2017", P + QRS + T, N), steady("svdb", WIDE, V)
    rng, before = np.random.default_rng(0), patient.leads.copy()
    made = [add_ectopy(rng, patient, donor) for _ in range(30)]
    assert np.array_equal(patient.leads, before)
    assert set(patient.types) == {N}
    return made


def gaps_around(stretches, kind):
    """Give the gaps before and after each single beat of a kind, in sinus intervals."""
    pairs = []
    for each in stretches:
        gaps, types = np.diff(each.beats) / GAP, each.types
        single = (types[:-2] == N) & (types[1:-1] == kind) & (types[2:] == N)
        pairs.append(np.array([gaps[:-1][single], gaps[1:][single]]))
    assert sum(pair.shape[1] for pair in pairs) > 20
    return np.hstack(pairs)


def test_a_made_up_ventricular_beat_leaves_the_sinus_node_alone(stretches):
    before, after = gaps_around(stretches, V)
    assert before + after == pytest.approx(2, abs=0.05)
    assert before.min() < 0.7 < 0.9 < before.max()


def test_a_made_up_atrial_beat_resets_it(stretches):
    before, after = gaps_around(stretches, S)
    assert before.max() < 0.92
    assert after == pytest.approx(1, abs=0.05)


def test_every_mark_stays_on_a_complex(stretches):
    for each in stretches:
        around = each.leads[:, each.beats[:, np.newaxis] + np.arange(-16, 17)]
        assert np.ptp(around, axis=2).max(axis=0).min() > 0.2  # higher than a P wave
