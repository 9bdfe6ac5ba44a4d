"""How often the score's intervals hold a database's own figure, and how tight each draw is.

    python -m tests.benchmarks.coverage [DATABASE ...] [--seeds N]

The published labels stand in for the readers. Each slot is counted once; the draws, weights and
intervals are the product's. It needs sleepecg, and QRSREVIEW_TEST_DATA with data/DATABASE in it.
"""

import argparse
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import sleepecg

import qrsreview
from qrsreview.analysis.run import analyse
from qrsreview.detection.presets import ADULT
from qrsreview.labels import BEAT_CLASSES
from qrsreview.recordings.annotations import read_annotations
from qrsreview.scoring.comparison import compare
from qrsreview.scoring.counts import Counts
from qrsreview.scoring.draw import Draw
from qrsreview.scoring.matching import tolerance_samples
from qrsreview.scoring.measures import SegmentCounts
from qrsreview.study.protocol import Protocol, Source
from qrsreview.study.sampling.draws import SlotGrid
from qrsreview.study.sampling.error_strata import error_strata, expected_errors
from qrsreview.study.sampling.event_strata import event_strata, gravest_events
from qrsreview.words import aligned

SEEDS = range(200)
DETECTORS = ("adaptive", "elgendi", "sleepecg")
TYPES = ("V", "S")


class Database(NamedTuple):
    sources: list
    counts: dict
    """For each slot: tp, fp and fn, then the false ones near its start and near its end."""
    designs: dict
    """The strata of each kind of draw."""


def load(folder):
    sources, records = [], []
    for number, path in enumerate(sorted(folder.glob("*.atr"))):
        recording = qrsreview.open_recording(path.with_suffix(".hea"))
        fs, n_samples = recording.fs, recording.n_samples
        sources.append(Source(number, path.stem, "", 0, "", fs, n_samples, None, None))
        records.append(count_record(recording, read_annotations(path, fs, n_samples)))
    slots = {key: np.concatenate([record[key] for record in records]) for key in records[0]}
    designs = {
        "uniform": None,
        "errors": error_strata(slots.pop("errors")),
        "errors, with sleepecg": error_strata(slots.pop("compared")),
        "events": event_strata(slots.pop("events")),
    }
    return Database(sources, slots, designs)


def count_record(recording, truth):
    fs, signal = recording.fs, recording.read(0, 0, recording.n_samples)
    length, tolerance = Protocol().segment_samples(fs), tolerance_samples(fs)
    slots = recording.n_samples // length
    found = {name: qrsreview.detect(signal, fs, name) for name in DETECTORS[:2]}
    found["sleepecg"] = sleepecg.detect_heartbeats(signal, fs)
    analysis = analyse(recording.lead(0), found["adaptive"])

    def by_slot(reference, beats):
        result = compare(reference, beats, tolerance, truth.unreadable, truth.flutter)
        offsets = result.false % length
        near_ends = (result.false[offsets < tolerance], result.false[offsets >= length - tolerance])
        kinds = (result.found, result.false, result.missed, *near_ends)
        return np.column_stack([np.bincount(k // length, minlength=slots)[:slots] for k in kinds])

    record = {name: by_slot(truth.samples, beats) for name, beats in found.items()}
    classes = np.array([BEAT_CLASSES[label] for label in truth.labels])
    for name in TYPES:
        typed = analysis.beats[analysis.labels == name]
        record[name] = by_slot(truth.samples[classes == name], typed) * [1, 1, 1, 0, 0]
    return record | {
        "errors": expected_errors(analysis.doubt, [], tolerance, length, slots),
        "compared": expected_errors(analysis.doubt, [found["sleepecg"]], tolerance, length, slots),
        "events": gravest_events(analysis, fs, length, slots),
    }


def figures(rows):
    total = Counts(*rows[:, :3].sum(axis=0).tolist())
    return np.array([total.se, total.ppv, total.f1], float)


def replay(database, design, count, seed):
    """Count as `score` does, which excuses a false beat at the edge of unreviewed time."""
    strata, grid = database.designs[design], SlotGrid(database.sources, Protocol(seed=seed))
    drawn = grid.drawn(count, strata)
    if strata is None:
        draw = Draw.of(np.zeros(count, np.int64), grid.counts.sum(keepdims=True))
    else:
        draw = Draw.of(strata.of_slot[drawn].astype(np.int64), strata.slots)
    unread_before, unread_after = (~np.isin(drawn + step, drawn) for step in (-1, 1))
    samples = {}
    for name, slots in database.counts.items():
        tp, fp, fn, at_start, at_end = slots[drawn].T
        rows = np.column_stack([tp, fp - at_start * unread_before - at_end * unread_after, fn])
        edges = 2 * ADULT.match_seconds / Protocol().seconds if name in DETECTORS else 0
        samples[name] = SegmentCounts.of_beats(rows.astype(float), draw, edges)
    return samples


def summary(estimates, truth):
    """Give the coverage of SE, PPV and F1, then F1's error and the width of its interval."""
    table = np.array([[each or (np.nan,) * 3 for each in measures] for measures in estimates])
    value, low, high = table.transpose(2, 0, 1)
    covered = 100 * ((low <= truth) & (truth <= high)).sum(axis=0) / np.isfinite(low).sum(axis=0)
    error = np.sqrt(np.nanmean((value[:, 2] - truth[2]) ** 2))
    return [*covered, error, np.nanmedian(high[:, 2] - low[:, 2])]


def between_subjects(database, name, subjects, seed):
    """Draw recordings with replacement, as new patients, and 25 segments of each."""
    rng, grid = np.random.default_rng(seed), SlotGrid(database.sources, Protocol())
    chosen = rng.integers(len(grid.counts), size=subjects)
    drawn = np.concatenate([grid.firsts[s] + rng.permutation(grid.counts[s])[:25] for s in chosen])
    draw = Draw.of(np.zeros(len(drawn), np.int64), grid.counts[chosen].sum(keepdims=True))
    counts = SegmentCounts.of_beats(database.counts[name][drawn, :3].astype(float), draw)
    return counts.between(np.repeat(np.arange(subjects), 25))


def measure(database, seeds=SEEDS):
    truths = {name: figures(rows) for name, rows in database.counts.items()}
    results = {}
    for design, count, names in (
        ("uniform", 1200, DETECTORS + TYPES),
        ("errors", 150, DETECTORS),
        ("errors, with sleepecg", 150, ("sleepecg",)),
        ("errors", 400, DETECTORS),
        ("events", 300, DETECTORS + TYPES),
    ):
        samples = [replay(database, design, count, seed) for seed in seeds]
        for name in names:
            results[design, count, name] = summary(
                [s[name].measures() for s in samples], truths[name]
            )
        gaps = [sample["adaptive"].less(sample["sleepecg"]) for sample in samples]
        truth = truths["adaptive"] - truths["sleepecg"]
        results[design, count, "adaptive less sleepecg"] = summary(gaps, truth)
    for name in DETECTORS:
        estimates = [between_subjects(database, name, 24, seed) for seed in seeds]
        results["24 new subjects", 600, name] = summary(estimates, truths[name])
    return results


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.coverage")
    parser.add_argument("databases", nargs="*", default=["mitdb", "nstdb"])
    parser.add_argument("--seeds", type=int, default=len(SEEDS))
    arguments = parser.parse_args()
    for name in arguments.databases:
        database = load(Path(os.environ["QRSREVIEW_TEST_DATA"], "data", name))
        results = measure(database, range(arguments.seeds))
        rows = [
            [
                design,
                scored,
                str(count),
                *(f"{x:.1f}" for x in row[:3]),
                *(f"{x:.3f}" for x in row[3:]),
            ]
            for (design, count, scored), row in results.items()
        ]
        header = [name, "Scored", "Segments", "SE", "PPV", "F1", "RMS error of F1", "Its width"]
        print(aligned([header, *rows], left_columns=2))
        for design, scored in (
            ("errors", "adaptive"),
            ("errors", "sleepecg"),
            ("errors, with sleepecg", "sleepecg"),
        ):
            error, width = np.divide(
                results[design, 150, scored], results["uniform", 1200, scored]
            )[3:]
            print(
                f"{scored}, 150 by {design} / 1,200 uniform: error {error:.2f}, width {width:.2f}"
            )
        print()


if __name__ == "__main__":
    main()
