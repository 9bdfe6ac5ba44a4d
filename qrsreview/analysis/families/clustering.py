"""Gathering the QRS complexes of one stretch around templates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrsreview.analysis.families.alignment import BEFORE
from qrsreview.arrays import Mask, Samples, Singles
from qrsreview.detection.compiled import kernel, summing_kernel
from qrsreview.detection.vectors import WIDE, load_wide, repeated_wide, spread_wide, store_row

ALIKE = 0.1
"""The distance |a - b|² / (|a|² + |b|²) within which a waveform joins a template."""
QRS_TICKS = 24
_QRS_START = BEFORE - 10
QRS = slice(_QRS_START, _QRS_START + QRS_TICKS)
MOST_CLUSTERS, _COLUMNS = 120, 128
_TINY = 1e-9


class Clusters(NamedTuple):
    member_of: NDArray[np.signedinteger]
    templates: Singles
    """In units of the stretch's median beat, so that a drifting gain cancels."""
    counts: Samples

    def select(self, chosen: slice) -> "Clusters":
        """Keep some of the members, and the clusters that they are in."""
        counts = np.bincount(self.member_of[chosen], minlength=len(self.counts))
        kept = counts > 0
        renumbered = (np.cumsum(kept) - 1).astype(np.int8)
        return Clusters(renumbered[self.member_of[chosen]], self.templates[kept], counts[kept])

    def with_shapeless(self, clustered: Mask) -> "Clusters":
        """Put the beats that were not `clustered` back among the members, with a blank template."""
        member_of = np.full(len(clustered), len(self.counts))
        member_of[clustered] = self.member_of
        templates = np.vstack([self.templates, np.zeros(QRS_TICKS, np.float32)])
        return Clusters(member_of, templates, np.append(self.counts, np.sum(~clustered)))


NO_CLUSTERS = Clusters(
    np.empty(0, np.int64), np.empty((0, QRS_TICKS), np.float32), np.empty(0, np.int64)
)


def cluster_beats(waves: Singles, whole: Mask) -> Clusters:
    """Group aligned waveforms by their QRS complexes. Those that are `whole` set the unit."""
    complexes, energies = _centred(waves)
    member_of, columns, counts = _follow_leaders(complexes, energies)
    ranked = np.sort(energies[whole])
    unit = np.sqrt(ranked[len(ranked) // 2]) + np.float32(_TINY) if len(ranked) else 1
    return Clusters(member_of, np.ascontiguousarray(columns.T) / unit, counts)


def distances(first: Singles, second: Singles) -> Singles:
    """Give the distance from each row of `first` to each of `second`."""
    energies = np.add.outer((first**2).sum(axis=1), (second**2).sum(axis=1))
    return np.asarray(1 - 2 * np.einsum("at,bt->ab", first, second) / (energies + _TINY))


@summing_kernel
def _centred(waves: Singles) -> tuple[Singles, Singles]:
    """Give each QRS complex less its mean, and its energy."""
    complexes, energies = (
        np.empty((len(waves), QRS_TICKS), np.float32),
        np.empty(len(waves), np.float32),
    )
    for beat in range(len(waves)):
        mean = energy = np.float32(0)
        for tick in range(QRS_TICKS):
            mean += waves[beat, _QRS_START + tick] * np.float32(1 / QRS_TICKS)
        for tick in range(QRS_TICKS):
            value = complexes[beat, tick] = waves[beat, _QRS_START + tick] - mean
            energy += value * value
        energies[beat] = energy
    return complexes, energies


@kernel
def _follow_leaders(waves: Singles, energies: Singles) -> tuple[Samples, Singles, Samples]:
    """Let each waveform join the closest running mean, or start one if none is alike."""
    member_of, counts = np.empty(len(waves), np.int64), np.zeros(MOST_CLUSTERS, np.int64)
    # Templates are columns, so that one vector compares a waveform with many.
    templates, sizes = np.zeros((QRS_TICKS, _COLUMNS), np.float32), np.zeros(_COLUMNS, np.float32)
    shared, apart = np.empty(_COLUMNS, np.float32), np.empty(_COLUMNS, np.float32)
    used = best = 0
    for beat in range(len(waves)):
        energy = energies[beat] + np.float32(_TINY)
        for first in range(0, max(used, 1), WIDE):
            sums = repeated_wide(np.float32(0))
            for tick in range(QRS_TICKS):
                column = load_wide(templates, tick * _COLUMNS + first)
                sums = sums + spread_wide(waves, beat * QRS_TICKS + tick) * column
            store_row(shared, first, sums)
        for index in range(max(used, 1)):
            total = energy + sizes[index]
            apart[index] = (total - np.float32(_TINY) - shared[index] - shared[index]) / total
        # A beat that is plainly like the one before stays with it.
        shortest = apart[best]
        if shortest > ALIKE / 2:
            for index in range(used):
                if apart[index] < shortest:
                    best, shortest = index, apart[index]
        # The fuller the table, the stranger a shape must be, so that noise cannot fill it early.
        if used == 0 or (used < MOST_CLUSTERS and shortest > ALIKE * max(1, (used / 48) ** 2)):
            best, used = used, used + 1
        counts[best] += 1
        pull, size = np.float32(1 / counts[best]), np.float32(0)
        for tick in range(QRS_TICKS):
            value = templates[tick, best] + (waves[beat, tick] - templates[tick, best]) * pull
            templates[tick, best], size = value, size + value * value
        member_of[beat], sizes[best] = best, size
    return member_of, templates[:, :used], counts[:used]
