"""Reading one channel of a binary file of repeating frames, as WFDB, EDF, ISHNE and NumPy have.

These are positioned reads. A memory map would count as resident memory, and would kill the
process if the file shrank.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from qrsreview.arrays import Floats
from qrsreview.errors import UserError
from qrsreview.recordings.packing import Packing, Values
from qrsreview.recordings.sources import open_source

# A detector's block in one piece: each call to NumPy or the system must win the GIL back.
_CHUNK_VALUES = 1 << 19


@dataclass(frozen=True)
class Calibration:
    """A physical value is (stored value - baseline) / gain; one stored value may mean missing."""

    gain: float = 1.0
    baseline: float = 0.0
    missing: int | None = None

    def apply(self, stored: Values, out: Floats) -> None:
        # Damaged floating-point data may hold signalling NaNs, or overflow when scaled.
        with np.errstate(all="ignore"):
            if self.baseline:
                np.subtract(stored, self.baseline, out=out, dtype=np.float64)
            np.divide(out if self.baseline else stored, self.gain, out=out, dtype=np.float64)
            if self.missing is not None and stored.min() <= self.missing:
                out[stored == self.missing] = np.nan
        if stored.dtype.kind == "f":
            out[~np.isfinite(out)] = np.nan


@dataclass(frozen=True)
class FrameFile:
    """Frames of `frame_values` values each, from byte `offset` of a file."""

    path: Path
    offset: int
    packing: Packing
    frame_values: int

    def frames_in(self, file_bytes: int) -> int:
        return self.packing.values_in(file_bytes - self.offset) // self.frame_values

    def read_values(self, file: BinaryIO, first: int, count: int) -> Values:
        packing = self.packing
        group, skipped = divmod(first, packing.group_values)
        size = -(-(skipped + count) // packing.group_values) * packing.group_bytes
        file.seek(self.offset + group * packing.group_bytes)
        raw = file.read(size)
        if packing.values_in(len(raw)) < skipped + count:
            raise UserError(f"{self.path} has become shorter since it was opened.")
        # A file may end part of the way through its last group.
        return packing.unpack(raw.ljust(size, b"\0"))[skipped : skipped + count]


@dataclass(frozen=True)
class FrameReader:
    """The channel that takes `count` values of each frame, from value `first`."""

    frames: FrameFile
    first: int = 0
    count: int = 1
    calibration: Calibration = Calibration()

    def read(self, start: int, stop: int) -> Floats:
        samples = np.empty(stop - start)
        with open_source(self.frames.path) as file:
            done = 0
            while done < len(samples):
                stored = self._read_chunk(file, start + done, len(samples) - done)
                out = samples[done : done + stored.size]
                self.calibration.apply(stored, out.reshape(stored.shape))
                done += stored.size
        return samples

    def _read_chunk(self, file: BinaryIO, start: int, wanted: int) -> Values:
        """Read some whole frames, or else the part of one frame that is wanted."""
        size = self.frames.frame_values
        frame, within = divmod(start, self.count)
        whole = 0 if within else min(wanted // self.count, _CHUNK_VALUES // size)
        if whole:
            values = self.frames.read_values(file, frame * size, whole * size)
            return values.reshape(whole, size)[:, self.first : self.first + self.count]
        count = min(wanted, self.count - within, _CHUNK_VALUES)
        return self.frames.read_values(file, frame * size + self.first + within, count)
