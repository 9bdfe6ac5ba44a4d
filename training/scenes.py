"""Stretches of ECG, before noise, of which the beats and the rhythm are known as far as may be."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from qrsreview.arrays import Floats, Mask
from qrsreview.spans import spans_of
from training import arrests
from training.noise import log_uniform, make_wander
from training.records import FIBRILLATION, FS, Episode, Material, Record
from training.rhythms import (
    TIMES,
    bump,
    cut_shape,
    draw_rhythm,
    draw_shape,
    pace,
    play,
    vary_shapes,
    widen,
)

ANNOTATED, NOISE, VENTRICULAR, VF = range(4)
UNKNOWN = np.nan


class Scene(NamedTuple):
    signal: Floats
    times: Floats
    """Of the beats, in seconds."""
    truth: Floats
    """For each sample: whether its beats are `ANNOTATED`, and the three states that are wanted."""
    height: float
    """Of the complexes."""


def make_scene(signal: Floats, times: Floats, *truth: float) -> Scene:
    around = (times * FS).astype(int)[:, np.newaxis] + np.arange(-10, 11)
    heights = np.ptp(signal.take(around, mode="clip"), axis=1)
    height = np.median(heights) if len(times) else 12 * np.percentile(np.abs(np.diff(signal)), 90)
    return Scene(signal, times, np.outer(truth, np.ones(len(signal))), float(height) + 1e-9)


def mix_leads(rng: Generator, leads: Floats) -> Floats:
    """Take one lead, or look at the heart from a direction between the two."""
    angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)], p=[0.3, 0.35, 0.35])
    return np.asarray(np.cos(angle) * leads[0] + np.sin(angle) * leads[-1])


def replay(piece: Floats, speed: float) -> Floats:
    places = np.arange(0, len(piece) - 1, speed)
    return np.asarray(np.interp(places, np.arange(len(piece)), piece - piece.mean()))


@dataclass(frozen=True)
class SceneMaker:
    material: Material
    rng: Generator

    def ordinary(self, length: int) -> Scene:
        if (kind := self.rng.random()) < 0.16:
            return self._hard(length)
        return self._recorded(length) if kind < 0.67 else self._spliced(length)

    def tachycardia(self, length: int) -> Scene:
        rng = self.rng
        times = arrests.tachycardia_times(rng, length / FS + 2)
        gap = float(np.median(np.diff(times)))
        shapes = [self._tachycardia_shape(gap) for _ in range(1 + (rng.random() < 0.25))]
        signal = arrests.lay(rng, times, shapes, length + 2 * FS)[FS:-FS]
        # At the highest rates it is a matter of taste whether this is flutter.
        vf = UNKNOWN if gap < 0.28 else 0
        return make_scene(signal, times[(times > 1) & (times < length / FS + 1)] - 1, 1, 0, 1, vf)

    def fibrillation(self, length: int) -> Scene:
        """Give flutter or fibrillation. A recorded episode may be shorter than asked."""
        rng, patients = self.rng, self.material.ventricular
        if rng.random() < 0.3:
            episode = Episode(arrests.fibrillation(rng, 2 * length)[np.newaxis], "VF")
        else:
            episode = self._by_length(patients[rng.integers(len(patients))])
        # Slowed, it stands for a polymorphic tachycardia or a dying heart.
        speed = log_uniform(rng, 0.8, 1.4) if rng.random() < 0.7 else rng.uniform(0.45, 0.8)
        vf = 1 if speed > (0.85 if episode.kind in FIBRILLATION else 1.15) else UNKNOWN
        return make_scene(self._excerpt(episode, length, speed), np.empty(0), 0, 0, 1, vf)

    def standstill(self, length: int) -> Scene:
        rng = self.rng
        p_wave = bump(0, rng.uniform(0.016, 0.035)) + rng.normal(0, 0.3) * bump(0.04, 0.02)
        if rng.random() < 0.6:
            p_wave = self._cut_p_wave()
        wander = make_wander(rng, self.material.noises, length) * log_uniform(rng, 0.003, 0.3)
        signal = arrests.standstill(rng, p_wave, length) + wander
        return make_scene(signal, np.empty(0), 1, 0, 0, 0)._replace(height=1.0)

    def unannotated(self, length: int) -> Scene:
        """Give other patients and another device, of which only the rhythm or class is known."""
        rng, strips = self.rng, self.material.strips
        if rng.random() < 0.3:
            episode = self._by_length(self.material.other_rhythms)
        else:
            noisy = rng.random() < 0.33
            episode = self._by_length([strip for strip in strips if (strip.kind == "~") == noisy])
        signal = self._excerpt(episode, length, log_uniform(rng, 0.85, 1.2))
        if len(signal) < length:
            return self.unannotated(length)
        return make_scene(signal, np.empty(0), 0, 0.95 if episode.kind == "~" else 0, 0, 0)

    def _recorded(self, length: int) -> Scene:
        """Replay any stretch; many are centred on a ventricular beat."""
        record = self._any_record(strips=0.17)
        ectopic = record.beats[record.classes == "V"]
        centres = ectopic if len(ectopic) > 10 and self.rng.random() < 0.5 else record.beats
        return self._replayed(record, self.rng.choice(centres), length) or self._recorded(length)

    def _hard(self, length: int) -> Scene:
        """Replay a real artefact or an odd beat, which a uniform choice would seldom meet."""
        records = self.material.records
        weights = np.sqrt([len(record.hard) for record in records])
        record = records[self.rng.choice(len(records), p=weights / weights.sum())]
        scene = self._replayed(record, self.rng.choice(record.hard), length) or self._hard(length)
        scene.truth[NOISE] = UNKNOWN
        return scene

    def _replayed(self, record: Record, centre: int, length: int) -> Scene | None:
        """Replay a stretch faster or slower, unless the record is too short or in flutter there."""
        fastest = min((record.leads.shape[1] - 4) / length, 1.35)
        if fastest < 0.8:
            return None
        speed = log_uniform(self.rng, 0.72, fastest)
        span = int(length * speed) + 3
        start = np.clip(centre - span // 2, 0, record.leads.shape[1] - span)
        if np.any((record.flutter[:, 0] < start + span) & (record.flutter[:, 1] > start)):
            return None
        signal = replay(mix_leads(self.rng, record.leads[:, start : start + span]), speed)[:length]
        times = (record.beats - start) / speed / FS
        inside = (times >= 0) & (times < length / FS)
        return _with_runs(signal, times[inside], record.classes[inside] == "V")

    def _spliced(self, length: int) -> Scene:
        rng = self.rng
        made_up = rng.random() < 0.35
        usual = [draw_shape(rng, wide=rng.random() < 0.35)] if made_up else self._cut_shapes("N")
        usual, rhythm = vary_shapes(rng, usual), draw_rhythm(rng, length / FS)
        wide = [draw_shape(rng, wide=True)] if rng.random() < 0.35 else self._cut_shapes("V")
        if rng.random() < 0.14 and np.median(np.diff(rhythm.times, prepend=0)) > 0.45:
            ventricles = rng.random() < 0.8
            paced = [draw_shape(rng, wide=True)] if made_up else self._cut_shapes("V")
            paced = [widen(shape, 1.3) for shape in paced] if ventricles else usual
            usual = pace(rng, paced, ventricles=ventricles)
        gain = rng.choice([-1, 1]) * log_uniform(rng, 0.4, 3) * np.ptp(usual[0]) / np.ptp(wide[0])
        signal = play(rng, rhythm, [usual, [gain * shape for shape in wide]], length)
        signal += np.ptp(usual[0]) * log_uniform(rng, 0.002, 0.03) * rng.normal(size=length)
        return _with_runs(signal, rhythm.times, np.array(rhythm.ectopic, bool))

    def _tachycardia_shape(self, gap: float) -> Floats:
        rng = self.rng
        if rng.random() < 0.5:
            shape = arrests.tachycardia_shape(rng, gap)
        else:
            kind, factor = ("V", rng.uniform(1, 1.5)) if rng.random() < 0.8 else ("N", 2.4)
            shape = widen(self._cut_shapes(kind)[0], factor)
            late = np.maximum(TIMES - 0.08, 0) * (max(rng.uniform(0.45, 0.75) / gap, 1) - 1)
            shape = np.interp(TIMES + late, TIMES, shape)
        return np.asarray(shape / np.ptp(shape))

    def _cut_shapes(self, kind: str) -> list[Floats]:
        """Cut a few neighbouring beats of one class whose T waves are clear of the next beat."""
        record = self._any_record(strips=0.4 if kind == "N" else 0)
        clear = (record.classes[:-1] == kind) & (np.diff(record.beats) > 0.6 * FS)
        beats = record.beats[:-1][clear][3:-3]
        if len(beats) < 10:
            return self._cut_shapes(kind)
        chosen = beats[self.rng.integers(len(beats) - 6) :][:6]
        pieces = [record.leads[:, beat - len(TIMES) : beat + len(TIMES)] for beat in chosen]
        mixed = mix_leads(self.rng, np.stack(pieces, axis=1))
        return [cut_shape(piece, len(TIMES)) for piece in mixed]

    def _cut_p_wave(self) -> Floats:
        """Average what comes before a few slow beats, clear of any complex."""
        record = self._any_record()
        slow = (record.classes[1:] == "N") & (np.diff(record.beats) > 0.75 * FS)
        beats = record.beats[1:][slow]
        if len(beats) < 10:
            return self._cut_p_wave()
        chosen = beats[self.rng.integers(len(beats) - 6) :][:6, np.newaxis]
        before = np.arange(round(-0.3 * FS), round(-0.09 * FS))
        wave = mix_leads(self.rng, record.leads[:, chosen + before].mean(axis=1))
        wave = (wave - np.linspace(wave[0], wave[-1], len(wave))) * np.hanning(len(wave)) ** 0.5
        return gaussian_filter1d(np.pad(wave, (8, len(TIMES) - len(wave) - 8)), 2)

    def _any_record(self, strips: float = 0) -> Record:
        """Draw an annotated record or, with the chance `strips`, a plain strip."""
        records = (
            self.material.plain_strips if self.rng.random() < strips else self.material.records
        )
        return records[self.rng.integers(len(records))]

    def _by_length(self, episodes: list[Episode]) -> Episode:
        lengths = np.array([episode.leads.shape[1] for episode in episodes])
        return episodes[self.rng.choice(len(episodes), p=lengths / lengths.sum())]

    def _excerpt(self, episode: Episode, length: int, speed: float) -> Floats:
        span = int(length * speed) + 3
        start = self.rng.integers(max(episode.leads.shape[1] - span, 1))
        return replay(mix_leads(self.rng, episode.leads[:, start : start + span]), speed)[:length]


def _with_runs(signal: Floats, times: Floats, ventricular: Mask) -> Scene:
    """Call a long, fast run of ventricular beats a ventricular rhythm, and leave others open."""
    scene = make_scene(signal, times, 1, 0, 0, 0)
    for first, last in spans_of(ventricular):
        if last - first > 1:
            run = times[first:last]
            span = slice(max(round((run[0] - 0.2) * FS), 0), round((run[-1] + 0.3) * FS))
            sustained = len(run) > 4 and np.diff(run).mean() < 0.55
            scene.truth[VENTRICULAR, span] = 1 if sustained else UNKNOWN
    return scene
