"""The ways in which samples are packed into bytes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[Any]


@dataclass(frozen=True)
class Packing:
    """Each group of `group_bytes` bytes holds `group_values` values."""

    group_bytes: int
    group_values: int
    unpack: Callable[[bytes], Values]

    def values_in(self, n_bytes: int) -> int:
        return max(n_bytes, 0) * self.group_values // self.group_bytes


def plain(dtype: str | np.dtype[Any]) -> Packing:
    """Describe values that NumPy reads as they are."""
    return Packing(np.dtype(dtype).itemsize, 1, partial(np.frombuffer, dtype=dtype))


def _every(raw: bytes, step: int, offset: int, dtype: str) -> Values:
    return np.ndarray(len(raw) // step, dtype, raw, offset, (step,))


def _unpack_offset_8(raw: bytes) -> Values:
    return (np.frombuffer(raw, np.uint8) ^ 0x80).view(np.int8)


def _unpack_offset_16(raw: bytes) -> Values:
    return (np.frombuffer(raw, "<u2") ^ 0x8000).view(np.int16)


def _unpack_24(raw: bytes) -> Values:
    return _every(raw, 3, 2, "i1").astype(np.int32) << 16 | _every(raw, 3, 0, "<u2")


def _unpack_212(raw: bytes) -> Values:
    words = np.ndarray(len(raw) // 3, "<u4", raw + b"\0", 0, (3,)).copy()
    # Each value goes to the top of its half of the word; shifting it down then extends its sign.
    highest = words << 16 & 0xF0000000
    words <<= 4
    words &= 0x0FF0FFF0
    words |= highest
    return words.view("<i2") >> 4


def _unpack_310(raw: bytes) -> Values:
    first, second = np.frombuffer(raw, "<u2").reshape(-1, 2).T
    return _signed_10_bits(first >> 1, second >> 1, first >> 11 | second >> 11 << 5)


def _unpack_311(raw: bytes) -> Values:
    words = np.frombuffer(raw, "<u4")
    return _signed_10_bits(words, words >> 10, words >> 20)


def _signed_10_bits(*columns: Values) -> Values:
    return np.column_stack(columns).astype(np.int16).ravel() << 6 >> 6


INT_16 = plain("<i2")
INT_24 = Packing(3, 1, _unpack_24)
OFFSET_8 = Packing(1, 1, _unpack_offset_8)
OFFSET_16 = Packing(2, 1, _unpack_offset_16)
WFDB_212 = Packing(3, 2, _unpack_212)
WFDB_310 = Packing(4, 3, _unpack_310)
WFDB_311 = Packing(4, 3, _unpack_311)
