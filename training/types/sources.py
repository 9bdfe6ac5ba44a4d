"""Each database as signals, beats, and as much as its labels say about every beat."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import find_peaks

import qrsreview
from qrsreview.analysis.types.result import TYPES, N, S, V
from qrsreview.analysis.types.timing import RUN_ONSET, describe_timing
from qrsreview.arrays import Floats, Labels, Mask, Samples
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.detection.refined.conditioning import RATE, count_ticks, read_ticks
from qrsreview.labels import BEAT_CLASSES
from training.splits import MITDB_TRAINING, SVDB_FOLDS, VFDB_TRAINING, cinc2017_fold

PACED_TRAINING = ("102", "104")
"""The training side of mitdb has no pacemaker. No score of types includes these two."""
NO_FOLD = -1
UNKNOWN = -1
NOT_S = len(TYPES)
"""All that a strip's label of AF says about the type of its beats."""
CONDUCTED = NOT_S + 1
"""N or S. Databases label a fast atrial rhythm's beats N if it is flutter, and else S."""


class Source(NamedTuple):
    database: str
    fold: int
    leads: Floats
    """One row a lead."""
    fs: float
    beats: Samples
    types: Samples
    af: Samples
    """For each beat: 1, 0 or `UNKNOWN`."""


def load_sources(data: Path) -> list[Source]:
    mitdb = (*MITDB_TRAINING, *PACED_TRAINING)
    return [
        *(_beat_by_beat(data / "mitdb" / name, NO_FOLD) for name in mitdb),
        *(
            _beat_by_beat(data / "svdb" / name, fold)
            for fold, names in enumerate(SVDB_FOLDS)
            for name in names
        ),
        *(_ventricular(data / "vfdb" / name) for name in VFDB_TRAINING),
        *(_fibrillating(path.with_suffix("")) for path in sorted(data.glob("aftdb/*.qrs"))),
        *_strips(data / "cinc2017"),
    ]


def rhythm_at(notes: wfdb.Annotation, samples: Samples) -> Labels:
    names = np.array([note.strip("\0") for note in notes.aux_note])
    changes = np.char.startswith(names, "(")
    return np.append("", names[changes])[np.searchsorted(notes.sample[changes], samples, "right")]


def _read(path: Path) -> tuple[Floats, float]:
    record = wfdb.rdrecord(str(path))
    return np.nan_to_num(record.p_signal.T.copy()), record.fs


def _beat_by_beat(path: Path, fold: int) -> Source:
    notes = wfdb.rdann(str(path), "atr")
    symbols = np.array(notes.symbol)
    is_beat = np.isin(symbols, [*BEAT_CLASSES, "!"])
    beats, symbols = notes.sample[is_beat], symbols[is_beat]
    types = np.array([TYPES.find(BEAT_CLASSES.get(symbol, "V")) for symbol in symbols])
    types[np.isin(symbols, ["Q", "?"])] = UNKNOWN
    rhythm = rhythm_at(notes, beats)
    af = np.where(np.isin(rhythm, ["(AFL", "(VT"]), UNKNOWN, rhythm == "(AFIB")
    types[(af == 1) & (types == S)] = N
    if not rhythm[-1]:
        af[_uneven(beats, types)] = UNKNOWN
    leads, fs = _read(path)
    in_run = describe_timing(beats * RATE / fs)[RUN_ONSET : RUN_ONSET + 2].any(axis=0)
    types[in_run & (types == N) & np.isin(rhythm, ["", "(AFL"])] = CONDUCTED
    return Source(path.parent.name, fold, leads, fs, beats, types, af)


def _uneven(beats: Samples, types: Samples) -> Mask:
    """Find where even the normal beats are irregular: svdb holds fibrillation, and marks none."""
    normal = (types[1:-1] == N) & (types[2:] == N) & (types[:-2] == N)
    jumps = normal & (np.abs(np.diff(np.log(np.diff(beats)))) > 0.1)
    counted, jumped = (uniform_filter1d(each.astype(float), 41) for each in (normal, jumps))
    return np.pad(maximum_filter1d((jumped > 0.35 * counted) & (counted > 0.6), 21), 1, "edge")


def _ventricular(path: Path) -> Source:
    """Mark the waves of tachycardia and flutter by their peaks: the database marks no beats."""
    (leads, fs), notes = _read(path), wfdb.rdann(str(path), "atr")
    lead = ArrayLead(leads[0], fs)
    signal = read_ticks(lead, 0, count_ticks(lead))[0]
    signal *= np.sign(np.sum(signal**3))
    peaks, found = find_peaks(signal, distance=0.22 * RATE, prominence=0, wlen=RATE)
    heights = found["prominences"]
    around = heights.take(np.arange(len(peaks))[:, np.newaxis] + np.arange(-3, 4), mode="clip")
    waves = np.rint(peaks[heights > 0.5 * around.max(axis=1)] * fs / RATE).astype(np.int64)
    waves = waves[np.isin(rhythm_at(notes, waves), ["(VT", "(VFL"])]
    others = qrsreview.detect(leads[0], fs, "refined")
    others = others[np.isin(rhythm_at(notes, others), ["(N", "(NSR", "(BI", "(AFIB", "(NOD"])]
    beats = np.union1d(waves, others)
    rhythm, fast = rhythm_at(notes, beats), np.isin(beats, waves)
    af = np.where(fast, 0, np.where(rhythm == "(AFIB", 1, UNKNOWN))
    return Source("vfdb", NO_FOLD, leads, fs, beats, np.where(fast, V, UNKNOWN), af)


def _fibrillating(path: Path) -> Source:
    notes = wfdb.rdann(str(path), "qrs")
    beats = notes.sample[np.isin(notes.symbol, list(BEAT_CLASSES))]
    types, af = np.full(len(beats), NOT_S), np.ones(len(beats), np.int64)
    return Source("aftdb", NO_FOLD, *_read(path), beats, types, af)


def _strips(folder: Path) -> Iterator[Source]:
    with (folder / "REFERENCE.csv").open(newline="") as file:
        rows = [(row["record"], row["class"]) for row in csv.DictReader(file)]
    for name, verdict in rows:
        leads, fs = _read(folder / name)
        if len(beats := qrsreview.detect(leads[0], fs, "refined")) > 4:
            types = np.full(len(beats), {"N": N, "A": NOT_S}.get(verdict, UNKNOWN))
            af = np.full(len(beats), int(verdict == "A"))
            yield Source("cinc2017", cinc2017_fold(name), leads, fs, beats, types, af)
