"""The accuracy figures of docs/analysis.md, on records that the network was not trained on."""

import csv
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from scipy.io import loadmat

from qrsreview import analyze, detect, open_recording
from qrsreview.analysis.run import analyse
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.recordings.annotations import read_annotations
from qrsreview.scoring.comparison import NO_SPANS, compare
from qrsreview.scoring.counts import Counts
from qrsreview.scoring.matching import tolerance_samples
from qrsreview.spans import covered, inside
from tests.analysis.made_up import coloured_noise
from training import splits

DETECTORS = ("refined", "adaptive")
LEADS = {"lead 0": [0], "lead 1": [1], "both leads": [0, 1]}
NOTHING = Counts(0, 0, 0)


class Case(NamedTuple):
    signals: np.ndarray
    fs: float
    beats: np.ndarray
    flutter: np.ndarray

    def compared(self, beats, unreadable=NO_SPANS):
        return compare(self.beats, beats, tolerance_samples(self.fs), unreadable, self.flutter)


def read(path: Path) -> tuple[np.ndarray, float]:
    recording = open_recording(path)
    leads = [recording.read(lead, 0, recording.n_samples) for lead in range(len(recording.leads))]
    return np.column_stack(leads), recording.fs


def cases(data: Path, database: str) -> list[Case]:
    left_out = (*splits.MITDB_TRAINING, *splits.SVDB_TRAINING)
    found = []
    for path in sorted(data.glob(f"{database}/*.{'qrs' if database == 'aftdb' else 'atr'}")):
        if path.stem not in left_out:
            signals, fs = read(path.with_suffix(".hea"))
            truth = read_annotations(path, fs)
            found.append(Case(signals, fs, truth.samples, truth.flutter))
    return found


def shown(total: Counts) -> str:
    return f"{total.fp} false, {total.fn} missed, F1 {total.f1:.2f}"


def share(spans: list[np.ndarray], lengths: list[int]) -> str:
    return f"{sum(int(np.diff(rows).sum()) for rows in spans) / sum(lengths):.2%}"


def detectors(data: Path) -> Iterator[str]:
    for database in ("mitdb", "svdb", "nstdb", "aftdb"):
        group = cases(data, database)
        for lead in (0, 1):
            for name in DETECTORS:
                counts = (c.compared(detect(c.signals[:, lead], c.fs, name)).counts for c in group)
                yield f"{database}, lead {lead}, {name}: {shown(sum(counts, NOTHING))}"
    unscored = np.array([[0, 250], [4751, 5000]])
    for name in DETECTORS:
        total = NOTHING
        for path in sorted(data.glob("cpsc2019/data_*.mat")):
            truth = loadmat(path.with_name(path.name.replace("data", "R")))["R_peak"].ravel()
            beats = detect(loadmat(path)["ecg"], 500, name)
            total += compare(truth, beats, tolerance_samples(500), flutter=unscored).counts
        yield f"cpsc2019, {name}: {shown(total)}"


def unreadable_time(data: Path) -> Iterator[str]:
    for database in ("mitdb", "svdb", "nstdb"):
        group = cases(data, database)
        lengths = [len(case.signals) for case in group]
        for name, leads in LEADS.items():
            pairs = [(case, analyze(case.signals[:, leads], case.fs)) for case in group]
            kept = sum((c.compared(a.beats, a.unreadable).counts for c, a in pairs), NOTHING)
            false_vf = [a.vf[~inside(a.vf.mean(axis=1), c.flutter)] for c, a in pairs]
            yield (
                f"{database}, {name}: {share([a.unreadable for _, a in pairs], lengths)} "
                f"unreadable, {share(false_vf, lengths)} falsely VF; in the rest {shown(kept)}"
            )


def noise(data: Path) -> Iterator[str]:
    noises = {f"1/f^{power}": coloured_noise(power, 1800 * 360) for power in (-2, -1, 0, 1, 2, 3)}
    noises |= {name: read(data / "nstdb" / name)[0][:, 0] for name in ("bw", "ma", "em")}
    for name, signal in noises.items():
        found = analyze(signal, 360)
        unreadable = share([found.unreadable], [len(signal)])
        yield f"Noise {name}: {unreadable} unreadable, {len(found.beats)} beats"
    lost: dict[bool, list[float]] = {True: [], False: []}
    with (data / "cinc2017" / "REFERENCE.csv").open(newline="") as table:
        for row in csv.DictReader(table):
            if splits.cinc2017_fold(row["record"]) == splits.CINC2017_FOLDS - 1:
                signals, fs = read(data / "cinc2017" / row["record"])
                unreadable = covered(analyze(signals, fs).unreadable, 0, len(signals))
                lost[row["class"] == "~"].append(unreadable / len(signals))
    limit = np.percentile(lost[False], 95)
    yield (
        f"cinc2017: {np.mean(lost[True] > limit):.0%} of {len(lost[True])} noisy strips, and 5% of "
        f"the others, are over {limit:.0%} unreadable"
    )


def ventricular_rhythms(data: Path) -> Iterator[str]:
    for name, leads in LEADS.items():
        lost = total = empty = tens = 0
        for record in splits.VFDB_TEST:
            signals, fs = read(data / "vfdb" / record)
            found, ten = analyze(signals[:, leads], fs), round(10 * fs)
            notes = wfdb.rdann(str(data / "vfdb" / record), "atr")
            stops = [*notes.sample[1:], len(signals)]
            for start, stop, note in zip(notes.sample, stops, notes.aux_note, strict=True):
                if (rhythm := note.strip("(\0")) in ("VT", "VF", "VFL", "VFIB"):
                    lost, total = (
                        lost + covered(found.unreadable, start, stop),
                        total + stop - start,
                    )
                for first in range(start, stop - ten + 1, ten) if rhythm == "VT" else ():
                    beats = np.sum((found.beats >= first) & (found.beats < first + ten))
                    # At 100 a minute there are 16 beats; a flutter span stands for its share.
                    empty += beats / 16 + covered(found.vf, first, first + ten) / ten < 0.5
                    tens += 1
        yield (
            f"vfdb, {name}: {lost / total:.2%} of VT, flutter and VF unreadable; {empty} of {tens} "
            "ten-second stretches of VT mostly without beats or a flutter span"
        )


def failing_leads(data: Path) -> Iterator[str]:
    """Spoil one lead or the other, by turns of a minute, for half of the time or all of it."""
    group, motion = cases(data, "mitdb"), read(data / "nstdb" / "em")[0]
    for fault in ("flat", "noisy"):
        for spell, turns in (("half", [0, -1, 1, -1]), ("all", [0, 1])):
            total, kept, jumps = NOTHING, NOTHING, []
            for case in group:
                turn = np.array(turns)[(np.arange(len(motion)) // round(60 * case.fs)) % len(turns)]
                spoilt = 0 if fault == "flat" else case.signals + 3 * motion
                signals = np.where(turn[:, np.newaxis] == [0, 1], spoilt, case.signals)
                found = analyze(signals, case.fs)
                compared = case.compared(found.beats)
                total += compared.counts
                kept += case.compared(found.beats, found.unreadable).counts
                slips = np.abs(np.diff(compared.true - compared.found)) / case.fs
                jumps.extend(slips[np.diff(turn[compared.found]) != 0])
            yield (
                f"mitdb, a lead {fault} for {spell} of the time: {shown(total)}, or in the time "
                f"kept {kept.f1:.2f}; 95% of the intervals across a change within "
                f"{1000 * np.percentile(jumps, 95):.0f} ms"
            )


def doubt(data: Path) -> Iterator[str]:
    """Rank the ten-second segments of all records together, as the review queue does."""
    group = cases(data, "mitdb")
    for name in DETECTORS:
        scores, errors = [], []
        for case in group:
            lead, size = ArrayLead(case.signals[:, 0], case.fs), round(10 * case.fs)
            beats = detect(case.signals[:, 0], case.fs, name)
            scores.append(analyse(lead, beats).doubt.segment_scores(size, lead.n_samples))
            compared = case.compared(beats)
            wrong = np.concatenate([compared.false, compared.missed])
            errors.append(np.bincount(wrong // size, minlength=len(scores[-1])))
        ranked = np.concatenate(errors)[np.argsort(-np.concatenate(scores), kind="stable")]
        held = ranked[: len(ranked) // 20].sum()
        yield f"mitdb, {name}: {held} of {ranked.sum()} errors in the most doubtful 5% of segments"


def main() -> None:
    """Print every part, or those that are named."""
    if "QRSREVIEW_TEST_DATA" not in os.environ:
        raise SystemExit(
            "Set QRSREVIEW_TEST_DATA to the folder that holds data/mitdb and the rest."
        )
    for part in (detectors, unreadable_time, noise, ventricular_rhythms, failing_leads, doubt):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            for line in part(Path(os.environ["QRSREVIEW_TEST_DATA"]) / "data"):
                print(line, flush=True)


if __name__ == "__main__":
    main()
