"""One pass of the adaptive detector, or Elgendi's two, over a whole lead."""

import math
from collections.abc import Iterable
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrsreview.arrays import Samples
from qrsreview.detection.lead import Lead
from qrsreview.detection.paper.heart_rate import NO_MODE, follow_curve
from qrsreview.detection.paper.plan import TilePlan
from qrsreview.detection.paper.scratch import Scratch
from qrsreview.detection.paper.tiles import Tile, read_tiles
from qrsreview.detection.pyramid import BIN_SAMPLES, Pyramid, bin_extremes
from qrsreview.detection.result import Detection
from qrsreview.detection.threads import map_blocks
from qrsreview.progress import Progress, part_of

BLOCK_SAMPLES = 1 << 17
"""What a thread reads and holds at once."""

_Energy = tuple[float, int]


class _Found(NamedTuple):
    first: int
    steps: NDArray[np.unsignedinteger]
    """From `first` to each beat in turn. Months of beats take a quarter of the memory so."""
    energies: list[_Energy]


class WholePass:
    """Threads fill in separate parts of the arrays. Only the rate curve makes them take turns."""

    def __init__(self, lead: Lead, plan: TilePlan, *, pyramid: bool = False) -> None:
        self._lead, self._plan = lead, plan
        step = max(BLOCK_SAMPLES // plan.tile_samples, 1)
        self._blocks = [plan.tiles[first : first + step] for first in plan.tiles[::step]]
        self._scratch = Scratch()
        self._curve = np.zeros(plan.seconds, np.uint8)
        self._mean_energy = 0.0
        bins = -(-plan.n_samples // BIN_SAMPLES)
        self._extremes = np.empty((2, bins), np.float32) if pyramid else None
        # The mode that the curve has reached when it gets to a tile.
        self._mode_before: dict[int, Future[int]] = {block.stop: Future() for block in self._blocks}

    def run(self, threads: int | None, progress: Progress) -> Detection:
        plan = self._plan
        if plan.adaptive:
            found = map_blocks(self._adaptive_block, self._blocks, threads, progress)
            self._mean_energy = mean_energy(e for block in found for e in block.energies)
        else:
            energies = map_blocks(self._energies, self._blocks, threads, part_of(progress, 0, 0.4))
            self._mean_energy = mean_energy(e for block in energies for e in block)
            found = map_blocks(
                self._elgendi_block, self._blocks, threads, part_of(progress, 0.4, 1)
            )
        return Detection(
            plan.detector,
            plan.parameters,
            _join_blocks(found),
            self._curve,
            self._mean_energy,
            None if self._extremes is None else Pyramid(*self._extremes),
        )

    def _adaptive_block(self, block: range) -> _Found:
        try:
            tiles, shares = [], []
            for tile in read_tiles(self._lead, self._plan, block, self._scratch):
                tiles.append(tile)
                shares.append(tile.power_shares())
            mode = self._mode_before[block.start].result() if block.start else NO_MODE
            seconds = self._plan.seconds_of(block)
            curve = self._curve[seconds.start : seconds.stop]
            smoothness = self._plan.parameters.smoothness
            mode = follow_curve(np.concatenate(shares), smoothness, mode, curve)
        except BaseException as error:
            # The next block would otherwise wait for ever.
            self._mode_before[block.stop].set_exception(error)
            raise
        self._mode_before[block.stop].set_result(mode)
        return self._decide(tiles)

    def _energies(self, block: range) -> list[_Energy]:
        return [tile.energy() for tile in read_tiles(self._lead, self._plan, block, self._scratch)]

    def _elgendi_block(self, block: range) -> _Found:
        return self._decide(read_tiles(self._lead, self._plan, block, self._scratch))

    def _decide(self, tiles: Iterable[Tile]) -> _Found:
        beats, energies = [], []
        for tile in tiles:
            beats.append(tile.decide(self._curve, self._mean_energy).beats)
            energies.append(tile.energy())
            if self._extremes is not None:
                low, high = bin_extremes(tile.raw[tile.own])
                first = (tile.origin + tile.own.start) // BIN_SAMPLES
                self._extremes[:, first : first + len(low)] = low, high
        marks = join_beats(beats)
        steps = np.diff(marks, prepend=(start := int(marks[0]) if len(marks) else 0))
        return _Found(start, steps.astype(np.min_scalar_type(steps.max(initial=0))), energies)


def mean_energy(energies: Iterable[_Energy]) -> float:
    """Give the mean of z from the tiles' sums and counts."""
    totals, counts = zip((0.0, 0), *energies, strict=True)
    return math.fsum(totals) / max(int(sum(counts)), 1)


def join_beats(parts: Iterable[Samples]) -> Samples:
    """Sort the marks, and count once the two that have moved to the same R peak."""
    return _sorted_once(np.concatenate([np.empty(0, np.int64), *parts]))


def _join_blocks(found: list[_Found]) -> Samples:
    beats, done = np.empty(sum(len(block.steps) for block in found), np.int64), 0
    for first, steps, _ in found:
        beats[done : done + len(steps)] = first + np.cumsum(steps, dtype=np.int64)
        done += len(steps)
    return _sorted_once(beats)


def _sorted_once(beats: Samples) -> Samples:
    beats.sort(kind="stable")
    repeats = np.flatnonzero(beats[1:] == beats[:-1])
    return np.delete(beats, repeats) if len(repeats) else beats
