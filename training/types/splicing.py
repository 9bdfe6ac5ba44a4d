"""Rhythms that the databases hold too little of, played with the beats of real patients."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from qrsreview.analysis.types.result import N, Q, S, V
from qrsreview.arrays import Floats
from training.noise import log_uniform
from training.types.plans import Plan, draw_plan
from training.types.shapes import (
    AFTER_P,
    FS,
    INTERVALS,
    SHAPES,
    TIMES,
    block_beats,
    cut_beats,
    ectopic_p_wave,
    hurry_beats,
    lead_heights,
    strain_beats,
)
from training.types.sources import Source


def splice(rng: Generator, patient: Source, donor: Source) -> Source:
    """Play the patient's normal beats and the donor's ventricular ones in a made-up rhythm."""
    plan = draw_plan(rng)
    # Slowed down, a normal beat stands in for bundle branch block.
    usual = cut_beats(rng, patient, N, rng.uniform(1.2, 1.8) if rng.random() < 0.2 else 1)
    heights = lead_heights(usual[0])
    wide = cut_beats(rng, donor, V, rng.uniform(1, 1.7 if np.mean(plan.types == V) > 0.3 else 1.2))
    wide *= heights / lead_heights(wide[0]) * np.exp(rng.normal(0.2, 0.45, (2, 1)))
    spike = np.exp(-0.5 * ((TIMES + rng.uniform(0.05, 0.1)) / 0.003) ** 2)
    paced = wide + spike * np.ptp(wide[0]) * rng.choice([-1, 1], (2, 1)) * rng.uniform(0.3, 1.5)
    conducted = usual * AFTER_P
    sinus_p = (usual - conducted).mean(axis=0)
    ectopic_p = ectopic_p_wave(rng, sinus_p)
    shapes = {N: hurry_beats(conducted), V: hurry_beats(wide), Q: hurry_beats(paced)}
    blocked = (
        hurry_beats(block_beats(rng, conducted, donor) * AFTER_P)
        if plan.blocked.any()
        else shapes[N]
    )
    strain = hurry_beats(strain_beats(rng, conducted, donor) * AFTER_P) - shapes[N]
    strained = _strained(rng, plan)
    p_waves = {N: sinus_p, S: ectopic_p}

    starts = np.rint(np.cumsum(plan.gaps) * FS).astype(np.int64)
    leads = np.zeros((2, starts[-1] + len(TIMES)))
    recent = np.convolve(np.pad(plan.gaps, (2, 0), mode="edge"), [0.4, 0.3, 0.3], "valid")
    hurry = np.abs(recent[:, np.newaxis] - INTERVALS).argmin(axis=1)
    picks = rng.integers(SHAPES, size=len(starts))
    gains = np.exp(rng.normal(0, log_uniform(rng, 0.01, 0.12), len(starts)))
    for beat, (start, kind) in enumerate(zip(starts, plan.types, strict=True)):
        choices = shapes[kind] if kind in (V, Q) else blocked if plan.blocked[beat] else shapes[N]
        shape = choices[hurry[beat], picks[beat]] * gains[beat]
        if kind not in (V, Q):
            shape += strained[beat] * strain[hurry[beat], picks[beat]]
        p_wave = 0 if plan.af[beat] else p_waves.get(kind, 0)
        leads[:, start : start + len(TIMES)] += shape + p_wave
    beats, samples = starts - round(TIMES[0] * FS), np.arange(leads.shape[1])
    if plan.flutter:
        leads += heights * _flutter_waves(rng, samples / FS / plan.flutter)
    elif plan.af.any():
        knots = samples[:: FS // 4]
        hertz = rng.uniform(4.5, 8) * np.interp(samples, knots, rng.normal(1, 0.2, len(knots)))
        f_waves = np.sin(2 * np.pi * np.cumsum(hertz) / FS) * np.interp(samples, beats, plan.af)
        leads += heights * log_uniform(rng, 0.005, 0.06) * f_waves
    leads += heights * log_uniform(rng, 0.003, 0.02) * rng.standard_normal(leads.shape)
    return Source("spliced", patient.fold, leads, FS, beats, plan.types, plan.af)


def _strained(rng: Generator, plan: Plan) -> Floats:
    """Say how far each beat is strained: more the longer a high rate has lasted."""
    fast = np.clip(4 * np.log(np.quantile(plan.gaps, 0.95) / plan.gaps) - 1, 0, 1)
    memory = 1 - 1 / log_uniform(rng, 1, 30)
    depth = rng.uniform(0.3, 1.2) * (rng.random() < 0.7)
    return np.asarray(depth * lfilter([1 - memory], [1, -memory], fast * (plan.gaps < 0.65)))


def _flutter_waves(rng: Generator, cycles: Floats) -> Floats:
    """Draw a rounded sawtooth for each lead, in units of the QRS complex's height."""
    phases = 2 * np.pi * (cycles + rng.random((2, 1)))
    second = rng.uniform(0.1, 0.6, (2, 1)) * np.sin(2 * phases + rng.uniform(0, 2 * np.pi, (2, 1)))
    return np.asarray((np.sin(phases) + second) * np.exp(rng.normal(-2.5, 0.5, (2, 1))))
