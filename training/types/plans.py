"""Made-up sequences of intervals and beat types."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from qrsreview.analysis.types.result import N, Q, S, V
from qrsreview.arrays import Floats, Mask, Samples
from training.noise import log_uniform
from training.types.sources import CONDUCTED, UNKNOWN

_SHARES = {
    "af": 0.16, "vt": 0.16, "ivr": 0.12, "svt": 0.15, "paced": 0.06, "flutter": 0.03,
    "sinus": 0.08, "exercise": 0.09, "atrial runs": 0.04, "paced af": 0.03, "block": 0.08,
}  # fmt: skip
_TYPES = {"vt": V, "ivr": V, "svt": S, "paced": Q}
_SHORTEST_GAP = 0.26


class Plan(NamedTuple):
    gaps: Floats
    """Seconds since the beat before."""
    types: Samples
    af: Samples
    blocked: Mask
    """True for a beat conducted with a bundle branch block that the others lack."""
    flutter: float = 0
    """Seconds from one wave of atrial flutter to the next, or else 0."""


def draw_plan(rng: Generator) -> Plan:
    """Draw episodes of some rhythm in a sinus rhythm, or a short strip of that rhythm alone."""
    usual = log_uniform(rng, 0.5, 1.5)
    rhythm = rng.choice(list(_SHARES), p=list(_SHARES.values()))
    if rhythm == "exercise":
        return _exercise(rng, usual)
    if rhythm == "atrial runs":
        return _atrial_runs(rng)
    if rhythm == "block":
        return _intermittent_block(rng, usual)
    if rhythm == "paced af":
        return _paced_on_demand(rng)
    if rhythm == "flutter":
        return _flutter(rng)
    if rhythm != "ivr" and rng.random() < 0.3:
        if rhythm == "svt":
            # Alone, it cannot be told from a fast sinus rhythm.
            rhythm, usual = "sinus", log_uniform(rng, 0.33, 0.6)
        return _episode(rng, rhythm, usual, int(log_uniform(rng, 15, 200)))
    longest = log_uniform(rng, 8, 150 if rhythm == "ivr" else 250)
    shortest = 3.0
    if rhythm in ("svt", "vt") and rng.random() < 0.3:
        # Sustained, it outnumbers the sinus beats.
        shortest, longest = 100, 600
    episodes: list[Plan] = []
    while sum(len(episode.gaps) for episode in episodes) < 250:
        sinus = _episode(rng, "sinus", usual, int(log_uniform(rng, 8, 120)))
        if episodes and episodes[-1].types[-1] in (S, V):
            sinus.gaps[0] *= rng.uniform(1, 1.6)
        count = rng.integers(30, 200) if rhythm == "af" else log_uniform(rng, shortest, longest)
        episodes += [sinus, _episode(rng, rhythm, usual, int(count))]
    gaps, types, af, blocked, _ = zip(*episodes, strict=True)
    plan = Plan(*map(np.concatenate, (gaps, types, af, blocked)), flutter=0)
    if rhythm == "svt" and rng.random() < 0.15:
        plan.blocked[:] = plan.types == S
    knots = np.arange(0, len(plan.gaps) + 60, rng.integers(10, 60))
    swings = rng.normal(0, rng.uniform(0, 0.2), len(knots))
    drift = np.interp(np.arange(len(plan.gaps)), knots, swings) * (plan.types != Q)
    return plan._replace(gaps=np.maximum(plan.gaps * np.exp(drift), _SHORTEST_GAP))


def _flutter(rng: Generator) -> Plan:
    """Conduct every second to fourth flutter wave, in a fixed or changing ratio."""
    cycle, count = rng.uniform(0.18, 0.27), int(rng.integers(40, 400))
    held = rng.geometric(1 / log_uniform(rng, 1, 80), count)
    ratios = np.repeat(rng.choice([2, 3, 4], count, p=[0.5, 0.2, 0.3]), held)[:count]
    gaps = cycle * ratios + np.diff(rng.normal(0, log_uniform(rng, 0.002, 0.02), count + 1))
    types = np.where((ratios == 2) & (ratios.max() > 2), CONDUCTED, N)
    return Plan(gaps, types, np.full(count, UNKNOWN), np.zeros(count, np.bool_), cycle)


def _exercise(rng: Generator, usual: float) -> Plan:
    """Speed a sinus rhythm up by degrees, hold it, and let it slow down again."""
    lengths = [int(log_uniform(rng, *ends)) for ends in ((20, 200), (10, 80), (20, 400), (15, 100))]
    plan = _episode(rng, "sinus", usual, sum(lengths) + 30)
    effort = np.interp(np.arange(len(plan.gaps)), np.cumsum(lengths), [0, 1, 1, 0])
    peak = log_uniform(rng, 0.32, min(0.6, 0.8 * usual))
    gaps = usual * (plan.gaps / usual) ** (1 - 0.6 * effort) * (peak / usual) ** effort
    return plan._replace(gaps=np.maximum(gaps, _SHORTEST_GAP))


def _intermittent_block(rng: Generator, usual: float) -> Plan:
    """Let a bundle branch block come and go, by chance or with the rate, in a sinus rhythm."""
    by_rate = rng.random() < 0.4
    plan = _exercise(rng, usual) if by_rate else _episode(rng, "sinus", usual, 400)
    if by_rate:
        strain = -uniform_filter1d(plan.gaps, 5)
    else:
        strain = uniform_filter1d(rng.normal(size=400), int(log_uniform(rng, 10, 200)))
    return plan._replace(blocked=strain > np.quantile(strain, rng.uniform(0.2, 0.85)))


def _atrial_runs(rng: Generator) -> Plan:
    """Follow each beat of a slow sinus node with a few atrial ones: uneven, but not AF."""
    types = np.where(rng.random(250) < rng.uniform(0.2, 0.6), N, S)
    slow, share = log_uniform(rng, 1, 2.2), rng.uniform(0.35, 0.65)
    gaps = np.where(types == N, slow, slow * share) * np.exp(rng.normal(0, 0.06, len(types)))
    return Plan(gaps, types, np.zeros(len(types), np.int64), np.zeros(len(types), np.bool_))


def _paced_on_demand(rng: Generator) -> Plan:
    """Let a pacemaker step in wherever fibrillation is conducted too slowly."""
    escape = rng.uniform(0.75, 1.1)
    drift = np.interp(np.arange(400), np.linspace(0, 400, 25), rng.normal(-0.05, 0.3, 25))
    gaps = np.clip(escape * np.exp(drift + rng.normal(0, 0.17, 400)), 0.35, escape)
    paced = gaps == escape
    # As in mitdb, where the rhythm is called paced while the pacemaker leads it.
    af = np.convolve(paced, np.ones(7), "same") < 4
    return Plan(gaps, np.where(paced, Q, N), af.astype(np.int64), np.zeros(400, np.bool_))


def _episode(rng: Generator, rhythm: str, usual: float, count: int) -> Plan:
    def steady(gap: float, spread: float) -> Floats:
        return gap * np.exp(rng.normal(0, log_uniform(rng, spread / 10, spread), count))

    match rhythm:
        case "af":
            spread = rng.normal(0, log_uniform(rng, 0.07, 0.28), count)
            gaps = np.maximum(log_uniform(rng, 0.4, 1.2) * np.exp(spread), _SHORTEST_GAP)
        case "vt":
            gaps = steady(log_uniform(rng, 0.27, 0.55), 0.08)
        case "ivr":
            gaps = steady(usual * rng.uniform(0.8, 1.15), 0.05)
        case "svt":
            gaps = steady(np.clip(usual * rng.uniform(0.4, 0.68), 0.3, 0.6), 0.06)
        case "paced":
            gaps = steady(rng.uniform(0.65, 1.1), 0.02)
        case _:
            breath = np.sin(np.cumsum(rng.normal(2 * np.pi / rng.uniform(3.5, 9), 0.25, count)))
            depth = log_uniform(rng, 0.01, 0.2) * min(usual, 1) ** 2
            gaps = steady(usual, 0.025) * np.exp(depth * breath)
    types = np.full(count, _TYPES.get(rhythm, N))
    if rhythm in ("sinus", "af", "paced"):
        _add_ectopy(rng, gaps, types, V if rhythm != "sinus" or rng.random() < 0.5 else S)
    if rhythm == "sinus" and rng.random() < 0.1:
        gaps[(rng.random(count) < 0.1) & (types == N)] *= rng.uniform(1.6, 2)
    return Plan(gaps, types, np.full(count, int(rhythm == "af")), np.zeros(count, np.bool_))


def _add_ectopy(rng: Generator, gaps: Floats, types: Samples, kind: int) -> None:
    early = rng.random(len(gaps)) < rng.choice([0, 0, 0.04, 0.2])
    if rng.random() < 0.12:
        early[:] = np.arange(len(gaps)) % rng.integers(2, 5) == 1
    places = np.flatnonzero(early[1:-1]) + 1
    usual = float(np.median(gaps))
    share = rng.uniform(0.5, 0.8) + rng.normal(0, rng.uniform(0.01, 0.06), len(places))
    gaps[places + 1] = usual * (2 - share if kind == V else rng.uniform(1, 1.3))
    gaps[places], types[places] = np.maximum(min(usual, 1.1) * share, 0.27), kind
