"""Rhythms drawn for the tests, by other code than that which draws the training's."""

import numpy as np

FS = 250
# Waves as (seconds from the QRS, half width, mV).
P = [(-0.16, 0.05, 0.15)]
QRS = [(-0.03, 0.02, -0.1), (0, 0.03, 1.1), (0.035, 0.025, -0.25)]
T = [(0.28, 0.11, 0.3)]
WIDE = [(-0.03, 0.06, 0.9), (0.035, 0.065, 1.0), (0.32, 0.14, -0.5)]


def draw(times, waves, seconds):
    clock = np.arange(round(seconds * FS)) / FS
    signal = np.zeros(len(clock))
    for time in times:
        for delay, width, height in waves:
            near = slice(*np.searchsorted(clock, [time + delay - width, time + delay + width]))
            signal[near] += height * np.cos((clock[near] - time - delay) / width * np.pi / 2) ** 2
    return signal


def recorded(signal, seed=0):
    """Add what every amplifier does."""
    clock = np.arange(len(signal)) / FS
    return signal + np.random.default_rng(seed).normal(0, 0.01, len(signal)) + 0.05 * np.sin(clock)


def wandering(signal, seed):
    """Add a rough baseline and muscle noise."""
    rng, height = np.random.default_rng(seed), np.ptp(np.percentile(signal, [0.5, 99.5]))
    knots = np.arange(0, len(signal), FS // 4)
    wander = np.interp(np.arange(len(signal)), knots, rng.normal(size=len(knots)))
    return signal + height * (0.2 * wander + 0.06 * rng.normal(size=len(signal)))


def beating(rate, waves, seconds=60):
    """Give a steady rhythm, and its beats as sample numbers."""
    times = np.arange(0.5, seconds - 0.3, 60 / rate)
    times += np.random.default_rng(1).normal(0, 0.004, len(times))
    return draw(times, waves, seconds), np.rint(times * FS).astype(np.int64)


def between_sinus(middle):
    """Put a signal after a minute of sinus rhythm and before another."""
    sinus, beats = beating(70, P + QRS + T)
    return recorded(np.concatenate([sinus, middle, sinus])), np.append(
        beats, beats + len(sinus) + len(middle)
    )


def coloured_noise(exponent, length, seed=0):
    """Draw noise of unit power, which falls as frequency to the `exponent`."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=length))
    noise = np.fft.irfft(spectrum / np.arange(1, len(spectrum) + 1) ** (exponent / 2), length)
    return (noise - noise.mean()) / noise.std()
