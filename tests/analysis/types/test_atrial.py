import numpy as np

from qrsreview.analysis.types.atrial import _ENERGIES, _FITS
from qrsreview.analysis.types.traits import ATRIAL, describe_lead
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.detection.refined.conditioning import RATE, count_ticks, read_ticks
from tests.analysis.made_up import FS, QRS, P, T, draw

ENERGY, FIT_ON_TIME = ATRIAL + _ENERGIES, ATRIAL + _FITS + 1
ODD = 20


def traits_of_odd_beat(gap, waves):
    times = np.cumsum(np.where(np.arange(40) == ODD, gap, 1.0))
    signal = draw(np.delete(times, ODD), P + QRS + T, 42) + draw(times[[ODD]], waves, 42)
    lead = ArrayLead(signal + np.random.default_rng(0).normal(0, 0.002, len(signal)), FS)
    return describe_lead(*read_ticks(lead, 0, count_ticks(lead)), times * RATE).traits[:, ODD]


def test_a_p_wave_is_seen_on_top_of_the_last_t_wave():
    with_it, without = (traits_of_odd_beat(0.46, waves + QRS + T) for waves in (P, []))
    assert with_it[FIT_ON_TIME] > 0.8 > 0.5 > without[FIT_ON_TIME]
    assert with_it[ENERGY] > without[ENERGY] + 1


def test_a_tall_t_wave_casts_no_p_wave_before_its_beat():
    plain, tall = (traits_of_odd_beat(1, [*QRS, (0.2, 0.1, height)]) for height in (0.3, 2))
    assert max(plain[ENERGY], tall[ENERGY]) < -2
