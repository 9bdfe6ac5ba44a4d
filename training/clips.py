"""Scenes joined, distorted and buried in noise, far beyond the records that they come from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter

from qrsreview.arrays import Floats, Mask, Singles
from qrsreview.detection.refined.conditioning import count_ticks, level, read_ticks
from training.noise import band_of_noise, log_uniform, make_noise, make_tremor, power_law, wavering
from training.records import FS, Material
from training.scenes import ANNOTATED, NOISE, UNKNOWN, VENTRICULAR, Scene, SceneMaker, make_scene

# The strength of noise, as a share of the complexes' height.
_HARMLESS, _HOPELESS = 0.25, 0.7


class Clip(NamedTuple):
    """A scene that can be read as a lead."""

    signal: Floats
    times: Floats
    truth: Floats
    usual: float
    """The height of the complexes in the rest of the recording, if that is to matter; else 0."""
    fs: float = FS

    @property
    def n_samples(self) -> int:
        return len(self.signal)

    def read(self, start: int, stop: int) -> Floats:
        return self.signal[start:stop]

    def levelled(self) -> tuple[Singles, Mask]:
        signal, live = read_ticks(self, 0, count_ticks(self))
        return level(signal, live, self.usual or None).signal, live


@dataclass(frozen=True)
class ClipMaker:
    material: Material
    rng: Generator

    def make(self, seconds: float) -> Clip:
        rng, length = self.rng, round(seconds * FS)
        scenes = SceneMaker(self.material, rng)
        match rng.choice(7, p=[0.665, 0.095, 0.085, 0.025, 0.06, 0.045, 0.025]):
            case 0:
                scene = self._add_noise(scenes.ordinary(length), 0.68, 0.85)
                if rng.random() < 0.025:
                    scene.signal[:] += (
                        scene.height * rng.uniform(0.1, 0.6) * make_tremor(rng, length)
                    )
            case 1:
                scene = self._add_noise(self._episode(scenes.tachycardia(length), length), 0.6, 0.3)
            case 2:
                scene = self._add_noise(
                    self._episode(scenes.fibrillation(length), length), 0.4, 0.2
                )
            case 3:
                scene = self._add_noise(self._episode(scenes.standstill(length), length), 0.3, 0.05)
                return Clip(*scene[:3], usual=0.6 * scene.height)
            case 4:
                scene = scenes.unannotated(length)
            case 5:
                scene = self._noise_alone(length)
            case _:
                loose = self._noise_alone(length)._replace(height=log_uniform(rng, 0.7, 12))
                scene = self._episode(loose, length, alone=0)
        signal = self._distort(scene.signal)
        # Some clips are of a time in which the signal has shrunk.
        usual = scene.height * log_uniform(rng, 1.5, 5) if rng.random() < 0.07 else 0
        if usual:
            # Faint noise cannot be told from a pause.
            scene.truth[NOISE, scene.truth[NOISE] > 0] = UNKNOWN
        return self._interrupt(Clip(signal, scene.times, scene.truth, usual))

    def _episode(self, inner: Scene, length: int, alone: float = 0.55) -> Scene:
        """Let a scene go on throughout, or begin or end within an ordinary one."""
        rng, longest = self.rng, len(inner.signal)
        if longest == length and rng.random() < alone:
            return inner
        outer = SceneMaker(self.material, rng).ordinary(length)
        span = min(round(log_uniform(rng, 2.5 * FS, 0.8 * length)), longest)
        start = int(np.clip(rng.integers(-span // 2, length - span // 2), 0, length - span))
        part, begin, end = slice(start, start + span), start / FS, (start + span) / FS
        gain = outer.height / inner.height
        if inner.truth[VENTRICULAR, 0] == 1:
            gain *= rng.choice([-1, 1]) * log_uniform(rng, 0.3, 2.2)
        fade = np.minimum(np.minimum(np.arange(span), np.arange(span)[::-1]) / (0.1 * FS), 1)
        inserted = gain * inner.signal[:span] + np.median(outer.signal[part])
        outer.signal[part] += fade * (inserted - outer.signal[part])
        outer.truth[:, part] = inner.truth[:, :span]
        for edge in (start, start + span):
            outer.truth[ANNOTATED, max(edge - FS // 6, 0) : edge + FS // 6] = 0
        around = outer.times[(outer.times < begin + 0.05) | (outer.times > end - 0.05)]
        inside = inner.times[(inner.times > 0.1) & (inner.times < end - begin - 0.1)] + begin
        return outer._replace(times=np.sort(np.append(around, inside)))

    def _noise_alone(self, length: int) -> Scene:
        rng = self.rng
        noise = power_law(rng, length)
        if (kind := rng.random()) < 0.3:
            noise = band_of_noise(rng, length) + log_uniform(rng, 0.001, 0.1) * noise
        elif kind < 0.87:
            floor = log_uniform(rng, 0.01, 0.5) * noise
            noise = make_noise(rng, self.material.noises, length) + floor
        if rng.random() < 0.08:
            noise = np.tanh(noise / noise.std() * log_uniform(rng, 1, 10))
        # Told too often that noise holds no beats, the network stops looking for buried ones.
        return make_scene(noise, np.empty(0), rng.random() < 0.25, 1, 0, 0)

    def _add_noise(self, scene: Scene, chance: float, strongest: float) -> Scene:
        rng, length = self.rng, len(scene.signal)
        floor = log_uniform(rng, 0.001, 0.01) * rng.normal(size=length)
        if rng.random() > chance:
            return scene._replace(signal=scene.signal + scene.height * floor)
        noise = log_uniform(rng, 0.025, strongest) * make_noise(rng, self.material.noises, length)
        slope = noise - np.roll(noise, 6)
        slope[:6] = 0
        strength = np.sqrt(np.abs(uniform_filter1d(slope**2, 2 * FS)))
        ventricular = scene.truth[VENTRICULAR] == 1
        scene.truth[NOISE, strength > _HARMLESS] = UNKNOWN
        scene.truth[NOISE, strength > _HOPELESS] = 1
        scene.truth[VENTRICULAR:, (strength > _HARMLESS) & ventricular] = UNKNOWN
        return scene._replace(signal=scene.signal + scene.height * (noise + floor))

    def _distort(self, signal: Floats) -> Floats:
        """Imitate other amplifiers and converters, and electrodes whose contact changes."""
        rng = self.rng
        if rng.random() < 0.2:
            signal = gaussian_filter1d(signal, rng.uniform(0.5, 2))
        if rng.random() < 0.2:
            pole = np.exp(-2 * np.pi * log_uniform(rng, 0.5, 6) / FS)
            signal = lfilter([1, -1], [1, -pole], signal - signal[0])
        if rng.random() < 0.3:
            drift = wavering(rng, len(signal), log_uniform(rng, 1, 10))
            signal = signal * np.exp(rng.uniform(0.2, 0.9) * np.tanh(3 * drift))
        if rng.random() < 0.04:
            signal = np.clip(
                signal, *np.percentile(signal, [rng.uniform(0, 4), rng.uniform(96, 100)])
            )
        if rng.random() < 0.04:
            step = signal.std() * log_uniform(rng, 0.05, 0.5)
            signal = np.round(signal / step) * step
        return signal

    def _interrupt(self, clip: Clip) -> Clip:
        """Now and then, hold the signal at a stray value or lose it for a moment."""
        if self.rng.random() > 0.06:
            return clip
        begin = self.rng.uniform(0, clip.n_samples / FS)
        end = begin + log_uniform(self.rng, 0.2, 4)
        part = slice(round(begin * FS), round(end * FS))
        clip.signal[part] = self.rng.choice([np.nan, self.rng.normal(0, 4) * clip.signal.std()])
        clip.truth[NOISE, part], clip.truth[VENTRICULAR:, part] = UNKNOWN, 0
        return clip._replace(times=clip.times[(clip.times < begin) | (clip.times > end)])
