"""Reading the records that the models learn from."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from scipy.signal import resample_poly

from qrsreview.arrays import Floats, Labels, Samples
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.detection.parameters import Parameters
from qrsreview.detection.refined.waveforms import cut, unit
from qrsreview.detection.run import run_detector
from qrsreview.labels import BEAT_CLASSES
from qrsreview.scoring.comparison import compare
from qrsreview.scoring.matching import tolerance_samples
from training import splits

DATABASES = ("mitdb", "nstdb", "svdb", "vfdb", "aftdb", "cinc2017")
UNTESTED_SECONDS = ((0, 298), *((start + 2, start + 118) for start in range(420, 1740, 240)))
"""The parts of the noise `em` that no record of the noise stress test contains."""
FS = 180
"""The rate at which training signals are kept, which is ample for the models' band."""
FIBRILLATION = ("VF", "VFIB", "VFL")
SUPRAVENTRICULAR = ("N", "NSR", "AFIB", "BI", "NOD", "SBR", "SVTA")


@dataclass(frozen=True)
class Record:
    name: str
    leads: Floats
    """One row a lead."""
    beats: Samples
    classes: Labels
    flutter: Samples
    """Spans of ventricular flutter, in which beats are not annotated."""
    hard: Samples
    """Beats that look like artefacts, and places where the adaptive detector errs in some lead."""


class Episode(NamedTuple):
    """A signal whose rhythm or class is known, but not its beats."""

    leads: Floats
    kind: str


class Material(NamedTuple):
    records: list[Record]
    noises: dict[str, Floats]
    ventricular: list[list[Episode]]
    """For each patient, the episodes of tachycardia, flutter and fibrillation."""
    other_rhythms: list[Episode]
    """Of the same patients."""
    strips: list[Episode]
    """From a handheld device. Those of kind "~" were too noisy to classify."""
    plain_strips: list[Record]
    """Those whose beats are so alike and regular that the adaptive detector can label them."""


def load_material(data: Path) -> Material:
    records = [load_record(data / "mitdb" / name) for name in splits.MITDB_TRAINING]
    records += [load_record(data / "svdb" / name) for name in splits.SVDB_TRAINING]
    patients = [_load_episodes(data / "vfdb" / name) for name in splits.VFDB_TRAINING]
    patients += [
        [Episode(record.leads[:, start:stop], "VFL") for start, stop in record.flutter]
        for record in records
    ]
    ventricular = [
        [
            one
            for one in episodes
            if one.kind in ("VT", *FIBRILLATION) and one.leads.shape[1] > 3 * FS
        ]
        for episodes in patients
    ]
    strips = _load_strips(data / "cinc2017")
    return Material(
        records,
        load_noises(data),
        [episodes for episodes in ventricular if episodes],
        [one for episodes in patients for one in episodes if one.kind in SUPRAVENTRICULAR],
        strips,
        [record for strip in strips if strip.kind != "~" and (record := _label_plain(strip))],
    )


def load_record(path: Path) -> Record:
    notes = wfdb.rdann(str(path), "atr")
    samples, symbols = (
        np.rint(notes.sample * FS / notes.fs).astype(np.int64),
        np.array(notes.symbol),
    )
    is_beat = np.isin(symbols, list(BEAT_CLASSES))
    classes = np.array([BEAT_CLASSES[symbol] for symbol in symbols[is_beat]])
    flutter = np.column_stack([samples[symbols == "["], samples[symbols == "]"]])
    leads, beats = _read_leads(path), samples[is_beat]
    errors = [_find_errors(lead, beats, flutter) for lead in leads]
    hard = np.concatenate([*errors, _find_interpolated(beats)])
    return Record(path.name, leads, beats, classes, flutter, hard)


def _find_interpolated(beats: Samples) -> Samples:
    """Give the beats after which the next comes on time, as it would after an artefact."""
    gaps = np.diff(beats)
    usual = np.minimum(gaps[:-3], gaps[3:])
    return beats[2:-2][gaps[1:-2] + gaps[2:-1] < 1.2 * usual]


def _find_errors(signal: Floats, beats: Samples, flutter: Samples) -> Samples:
    """Give at most one place a second."""
    found = run_detector(ArrayLead(signal, FS)).beats
    compared = compare(beats, found, tolerance_samples(FS), flutter=flutter)
    return np.unique(np.append(compared.false, compared.missed) // FS) * FS


def load_noises(data: Path) -> dict[str, Floats]:
    """Read baseline wander, muscle noise, and the untested parts of electrode motion."""
    bw, ma, em = (_read_leads(data / "nstdb" / name) for name in ("bw", "ma", "em"))
    # Joined by their slopes, so that the cuts leave no step.
    slopes = [np.diff(em[:, start * FS : stop * FS]) for start, stop in UNTESTED_SECONDS]
    return {"bw": bw.ravel(), "ma": ma.ravel(), "em": np.cumsum(np.hstack(slopes))}


def _load_episodes(path: Path) -> list[Episode]:
    notes = wfdb.rdann(str(path), "atr")
    pieces = np.split(_read_leads(path), np.rint(notes.sample * FS / notes.fs).astype(int), axis=1)
    kinds = (note.strip("(\0") for note in notes.aux_note)
    return [Episode(piece, kind) for piece, kind in zip(pieces[1:], kinds, strict=True)]


def _load_strips(folder: Path) -> list[Episode]:
    with (folder / "REFERENCE.csv").open(newline="") as table:
        return [
            Episode(_read_leads(folder / row["record"]), row["class"])
            for row in csv.DictReader(table)
            if splits.cinc2017_fold(row["record"]) < splits.CINC2017_FOLDS - 1
        ]


def _label_plain(strip: Episode) -> Record | None:
    signal = strip.leads[0]
    beats = run_detector(ArrayLead(signal, FS), parameters=Parameters(r_peak=True)).beats
    # A handheld device settles during its first seconds.
    beats = beats[beats > 2 * FS][:-1]
    if len(beats) < 15:
        return None
    waves, gaps = unit(cut(signal, beats.astype(np.float64), 18, 18)), np.diff(beats)
    alike = (waves @ unit(np.median(waves, axis=0))).min() > 0.7
    if not alike or np.abs(np.log(gaps / np.median(gaps))).max() > 0.55:
        return None
    start, stop = beats[0] - gaps.min() // 2, beats[-1] + gaps.min() // 2
    classes, flutter = np.full(len(beats), "N"), np.empty((0, 2), np.int64)
    leads, hard = strip.leads[:, start:stop], np.empty(0, np.int64)
    return Record(strip.kind, leads, beats - start, classes, flutter, hard)


def _read_leads(path: Path) -> Floats:
    record = wfdb.rdrecord(str(path))
    signals = np.nan_to_num(record.p_signal.T)
    return np.asarray(resample_poly(signals, FS, round(record.fs), axis=1, padtype="line"), float)
