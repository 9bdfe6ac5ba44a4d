"""The accuracy of beat types and of AF through `qrsreview.analyze`, and their cost.

Run it as `python -m tests.benchmarks.beat_types`. Each record of svdb and cinc2017 is typed by the
model that was trained without its fold.
"""

import csv
import os
import time
from collections import Counter, defaultdict
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
import wfdb

import qrsreview
from qrsreview.analysis.families.grouping import join_clusters
from qrsreview.analysis.reading import read_stretch
from qrsreview.analysis.rhythm.spans import af_spans, propose_rhythm
from qrsreview.analysis.types import network
from qrsreview.analysis.types.learning import learn, retype
from qrsreview.analysis.types.result import UNSURE, BeatTypes
from qrsreview.analysis.types.stretch import type_stretch
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.labels import BEAT_CLASSES
from qrsreview.scoring.matching import match_beats, tolerance_samples
from qrsreview.spans import covered, inside
from training.splits import MITDB_TRAINING, SVDB, SVDB_FOLDS, VFDB_TEST, cinc2017_fold
from training.types import FOLD_MODELS
from training.types.sources import PACED_TRAINING, rhythm_at

PACED = (*PACED_TRAINING, "107", "217")
KNOWN_SEGMENTS = 20


def unseen(name: str):
    """Type beats, in this process, with a model that was not trained on that record."""
    if name in SVDB:
        fold = next(fold for fold, names in enumerate(SVDB_FOLDS) if name in names)
    elif name.startswith("A"):
        fold = cinc2017_fold(name)
    else:
        return nullcontext()
    model = network.TypeModel.of(dict(np.load(FOLD_MODELS / f"without_{fold}.npz")))
    return patch.object(network, "load_network", lambda: model)


def tally(path: Path, n_leads: int) -> Counter:
    """Count (measure, true, proposed) for one record; an empty class is no beat."""
    record, notes = wfdb.rdrecord(str(path)), wfdb.rdann(str(path), "atr")
    signal, fs = record.p_signal[:, :n_leads], record.fs
    is_beat = np.isin(notes.symbol, list(BEAT_CLASSES))
    truth, symbols = notes.sample[is_beat], np.array(notes.symbol)[is_beat]
    classes = np.array([BEAT_CLASSES[symbol] for symbol in symbols])
    slots = np.random.default_rng(int(path.name)).choice(180, KNOWN_SEGMENTS, replace=False)
    segments = (slots[:, np.newaxis] + [0, 1]) * 10 * fs
    known, leads = inside(truth, segments), [ArrayLead(lead, fs) for lead in signal.T]
    with unseen(path.name):
        found = qrsreview.analyze(signal, fs)
        adaptation = learn(leads, found.beats, truth[known], symbols[known])
        adapted = retype(leads, found.beats, adaptation, 0, len(signal))

    def pairs(measure, labels, true_kept, kept):
        real, ours = classes[true_kept], labels[kept]
        theirs, mine = match_beats(truth[true_kept], found.beats[kept], tolerance_samples(fs))
        return Counter(
            [(measure, *pair) for pair in zip(real[theirs], ours[mine], strict=True)]
            + [(measure, name, "") for name in np.delete(real, theirs)]
            + [(measure, "", name) for name in np.delete(ours, mine)]
        )

    counts = pairs("first", found.labels, ..., ...)
    counts += pairs("adapted", adapted.labels, ~known, ~inside(found.beats, segments))
    theirs, mine = match_beats(truth, found.beats, tolerance_samples(fs))
    wrong, unsure = classes[theirs] != found.labels[mine], found.certainty[mine] < UNSURE
    counts.update(("unsure", *pair) for pair in zip(wrong, unsure, strict=True))
    moments = np.arange(0, len(signal), fs)
    fibrillating = rhythm_at(notes, moments) == "(AFIB", inside(moments, found.af)
    counts.update(("af", *pair) for pair in zip(*fibrillating, strict=True))
    return counts


def f1(counts: Counter, measure: str, name: str) -> str:
    """As in EC57, calling a fusion or unknown beat V, or an unknown one S, is no error."""
    pairs = {key[1:]: count for key, count in counts.items() if key[0] == measure}
    excused = {"V": ("F", "Q"), "S": ("Q",), "Q": ()}[name]
    real = sum(count for (true, _), count in pairs.items() if true == name)
    made = sum(n for (true, ours), n in pairs.items() if ours == name and true not in excused)
    return f"{200 * pairs.get((name, name), 0) / max(real + made, 1):.1f}"


def shares(counts: Counter, measure: str) -> tuple[float, float]:
    both = counts[measure, True, True]
    real, called = both + counts[measure, True, False], both + counts[measure, False, True]
    return both / max(real, 1), both / max(called, 1)


def type_rows(data: Path, n_leads: int):
    mitdb = [p.stem for p in sorted(data.glob("mitdb/*.atr")) if p.stem not in MITDB_TRAINING]
    mitdb = [name for name in mitdb if name not in PACED_TRAINING]
    tallies = {name: tally(data / "svdb" / name, n_leads) for name in SVDB}
    tallies |= {name: tally(data / "mitdb" / name, n_leads) for name in mitdb}

    def total(names, *without):
        return sum((tallies[name] for name in names if name not in without), Counter())

    leads = "first lead" if n_leads == 1 else "both leads"
    for name, counts in {
        "svdb": total(SVDB),
        "svdb without 865": total(SVDB, "865"),
        "svdb's last fold": total(SVDB_FOLDS[-1]),
        "mitdb": total(mitdb, *PACED),
        "mitdb without 232": total(mitdb, *PACED, "232"),
    }.items():
        first, adapted = (
            f"S {f1(counts, measure, 'S')}, V {f1(counts, measure, 'V')}"
            for measure in ("first", "adapted")
        )
        yield f"F1, {name}, {leads}", first, f"after {KNOWN_SEGMENTS} segments: {adapted}"
    paced = total(PACED, *PACED_TRAINING)
    yield f"F1, paced records, {leads}", f"Q {f1(paced, 'first', 'Q')}", ""
    se, ppv = shares(total(mitdb), "af")
    yield f"AF by duration, mitdb, {leads}", f"SE {se:.1%}, PPV {ppv:.1%}", ""
    counts = total([*SVDB, *mitdb], *PACED)
    caught, _ = shares(counts, "unsure")
    beats = {key[1:]: count for key, count in counts.items() if key[0] == "unsure"}
    unsure = (beats[True, True] + beats[False, True]) / sum(beats.values())
    yield f"Unsure beats, svdb and mitdb, {leads}", f"{unsure:.1%}", f"{caught:.0%} of the errors"


def strip_row(data: Path):
    """A strip counts as AF when half of it is."""
    called = defaultdict(list)
    with (data / "cinc2017" / "REFERENCE.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            record = wfdb.rdrecord(str(data / "cinc2017" / row["record"]))
            with unseen(row["record"]):
                af = qrsreview.analyze(record.p_signal, record.fs).af
            called[row["class"]].append(covered(af, 0, record.sig_len) >= record.sig_len / 2)
    false = np.mean(called["N"] + called["O"]), np.mean(called["~"])
    against = "{:.1%} of normal and other strips, {:.1%} of noisy ones".format(*false)
    return "AF strips found, cinc2017", f"{np.mean(called['A']):.1%}", against


def tachycardia_row(data: Path):
    counts = Counter()
    for name in VFDB_TEST:
        path = str(data / "vfdb" / name)
        record = wfdb.rdrecord(path)
        found = qrsreview.analyze(record.p_signal[:, 0], record.fs)
        rhythm = rhythm_at(wfdb.rdann(path, "atr"), found.beats)
        counts.update(found.labels[rhythm == "(VT"].tolist())
    return "Beats in VT typed V, vfdb", f"{counts['V'] / counts.total():.1%}", ""


def cost_rows(data: Path):
    """Repeat some records up to 14 days' worth of beats."""
    leads = [qrsreview.open_recording(data / "mitdb" / n).lead(0) for n in ("100", "105", "200")]
    readings = [read_stretch([lead], 0) for lead in leads]
    found = [reading.doubt.places[reading.doubt.is_beat] for reading in readings]
    repeats = 1_500_000 // sum(map(len, found))
    length = leads[0].n_samples
    beats = np.concatenate([part + at * length for at, part in enumerate(found * repeats)])
    began = time.process_time()
    parts, clusters = zip(*(type_stretch(r.stretch) for r in readings * repeats), strict=True)
    types, n_samples = BeatTypes.join(parts), len(parts) * length
    join_clusters(clusters, types.labels)
    propose_rhythm(beats, types.labels, 360, n_samples, af_spans(beats, types.af, 360, n_samples))
    yield "Types, families and rhythm", f"{time.process_time() - began:.1f} s of CPU", "1.5M beats"

    lead = _Repeated([lead.read(0, length) for lead in leads], n_samples)
    slots = np.random.default_rng(0).choice(n_samples // 3600, 1201, replace=False)
    adaptation = None
    for count in (1200, 1201):
        known = inside(beats, (slots[:count, np.newaxis] + [0, 1]) * 3600)
        began = time.process_time()
        adaptation = learn([lead], beats, beats[known], types.labels[known], adaptation)
        retype([lead], beats, adaptation, n_samples // 2, n_samples // 2 + 3600)
        seconds = time.process_time() - began
        yield f"Learning from {count} segments", f"{seconds:.2f} s of CPU", "14 days"


class _Repeated:
    fs = 360

    def __init__(self, signals, n_samples):
        self.signal, self.n_samples = np.concatenate(signals), n_samples

    def read(self, start, stop):
        twice = np.concatenate(
            [self.signal[start % len(self.signal) :], self.signal[: stop - start]]
        )
        return twice[: stop - start]


def rows(_folder: Path | None = None):
    data = Path(os.environ["QRSREVIEW_TEST_DATA"]) / "data"
    yield from type_rows(data, 1)
    yield from type_rows(data, 2)
    yield strip_row(data)
    yield tachycardia_row(data)
    yield from cost_rows(data)


if __name__ == "__main__":
    for row in rows():
        print(f"| {' | '.join(row)} |", flush=True)
