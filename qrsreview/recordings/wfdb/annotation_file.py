"""Beats, unreadable time and rhythm in WFDB annotation files, read and written."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from qrsreview.arrays import Labels, Samples
from qrsreview.labels import BEAT_NAMES
from qrsreview.recordings.beats import Annotations, readable_beats, spans_between
from qrsreview.recordings.rhythms import (
    NEVER,
    rhythm_changes,
    rhythm_name,
    rhythm_note,
    spans_from_changes,
)
from qrsreview.recordings.wfdb.annotation_stream import (
    AUX,
    CODES,
    NUMBER_MASK,
    SKIP,
    SUBTYPE,
    read_annotation_stream,
)
from qrsreview.spans import as_spans

_AT_ONCE = 1 << 16
_LONGEST_SKIP = 2**31 - 1
# Of marks at one sample, those that end something come first, and a beat comes last.
_READABLE, _FLUTTER_OFF, _RHYTHM, _FLUTTER_ON, _UNREADABLE = range(5)
_MARK_CODES = np.array([CODES[symbol] for symbol in "~]+[~"])


def read_wfdb_annotations(path: Path) -> tuple[Annotations, float | None]:
    """Read a file, and the rate at which it counts if it states one."""
    stream = read_annotation_stream(path)
    times, symbols = stream.samples, stream.symbols
    is_beat, is_noise = np.isin(symbols, list(BEAT_NAMES)), symbols == "~"
    shuts = stream.shutdowns
    changes = [
        (int(times[index]), name)
        for index, note in stream.notes.items()
        if symbols[index] == "+" and (name := rhythm_name(note)) is not None
    ]
    annotations = Annotations(
        times[is_beat],
        symbols[is_beat],
        unreadable=spans_between(times, shuts, is_beat | is_noise & ~shuts),
        flutter=spans_between(times, symbols == "[", symbols == "]"),
        rhythm=spans_from_changes(changes),
        warnings=stream.warnings,
    )
    return annotations, stream.rate


def encode_annotations(
    samples: ArrayLike,
    labels: ArrayLike,
    unreadable: ArrayLike = (),
    *,
    fs: float | None = None,
    rhythm: Iterable[tuple[int, int, str]] = (),
    flutter: ArrayLike = (),
) -> bytes:
    """Encode beats, with a `~` of subtype -1 and one of subtype 0 around each unreadable span.

    Beats within such a span are left out, because bxb needs its two marks to be neighbours.
    Each span of `rhythm` begins with a `+`, and `flutter` lies between `[` and `]`.
    With `fs`, the file states its own rate, and stays right beside any header.
    """
    positions, symbols = np.asarray(samples, np.int64), np.asarray(labels, np.str_)
    if np.any(positions[1:] < positions[:-1]):
        order = np.argsort(positions, kind="stable")
        positions, symbols = positions[order], symbols[order]
    # In pieces, since a million beats at once would take a hundred megabytes.
    pieces = (
        (positions[first : first + _AT_ONCE], symbols[first : first + _AT_ONCE])
        for first in range(0, len(positions), _AT_ONCE)
    )
    return b"".join(encode_in_pieces(pieces, unreadable, fs=fs, rhythm=rhythm, flutter=flutter))


def encode_in_pieces(
    pieces: Iterable[tuple[ArrayLike, ArrayLike]],
    unreadable: ArrayLike = (),
    *,
    fs: float | None = None,
    rhythm: Iterable[tuple[int, int, str]] = (),
    flutter: ArrayLike = (),
) -> Iterator[bytes]:
    """Yield the bytes of `encode_annotations`, for (samples, labels) that come in time order."""
    spans = as_spans(unreadable)
    changes = rhythm_changes(rhythm)
    times, kinds = _marks(spans, as_spans(flutter), np.array([at for at, _ in changes], np.int64))
    extras = np.full(len(times), b"", object)
    extras[kinds == _UNREADABLE] = [_word(SUBTYPE, NUMBER_MASK)]
    extras[kinds == _RHYTHM] = np.array([_aux(rhythm_note(name)) for _, name in changes], object)
    if fs:
        yield _word(CODES['"'], 0) + _aux(f"## time resolution: {fs:.12g}")
    done, now = 0, 0
    for piece in chain(pieces, [None]):
        samples, labels = piece or ([], [])
        beats, symbols = readable_beats(samples, labels, spans)
        until = beats.max(initial=now) if piece else NEVER
        due = slice(done, int(np.searchsorted(times, until, side="right")))
        places = np.searchsorted(beats, times[due])
        codes = np.insert(_beat_codes(symbols), places, _MARK_CODES[kinds[due]])
        steps = np.diff(np.insert(beats, places, times[due]), prepend=now).view(np.int64)
        raw, ends = _encode_words(steps, codes)
        cuts = pairwise([0, *ends[places + np.arange(len(places))].tolist(), len(raw)])
        tails = [*extras[due], b""]
        yield b"".join(raw[a:b] + tail for (a, b), tail in zip(cuts, tails, strict=True))
        done, now = due.stop, int(until)
    yield b"\0\0"


def _beat_codes(symbols: Labels) -> Samples:
    initials = np.ascontiguousarray(symbols, "U1")
    if symbols.dtype != initials.dtype and len(longer := symbols[symbols != initials]):
        raise ValueError(f"{longer[0]} is not a WFDB beat symbol.")
    letters = initials.view(np.uint32)
    counts = np.bincount(letters)
    codes = np.zeros(len(counts), np.int64)
    for letter in np.flatnonzero(counts):
        codes[letter] = CODES[chr(letter)]
    return codes.take(letters)


def _marks(unreadable: Samples, flutter: Samples, changes: Samples) -> tuple[Samples, Samples]:
    """Give the time and kind of each annotation that is not a beat, in order."""
    # An unreadable span is closed and opened again around a mark within it, for bxb's sake.
    others = np.unique(np.concatenate([flutter.ravel(), changes]))
    before, after = (np.searchsorted(unreadable.ravel(), others, s) for s in ("left", "right"))
    within = others[(before == after) & (before % 2 == 1)]
    groups = [
        np.append(unreadable[:, 1], within),
        flutter[:, 1],
        changes,
        flutter[:, 0],
        np.append(unreadable[:, 0], within),
    ]
    times = np.concatenate(groups)
    kinds = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    order = np.argsort(times, kind="stable")
    order = order[times[order] != NEVER]
    return times[order], kinds[order]


def _encode_words(steps: Samples, codes: Samples) -> tuple[bytes, Samples]:
    """Give the bytes, and where in them each annotation ends."""
    if np.any(steps < 0):
        raise ValueError("an annotation cannot come before sample 0")
    skips = np.where(steps > NUMBER_MASK, -(-steps // _LONGEST_SKIP), 0)
    ends = np.cumsum(3 * skips + 1)
    firsts = ends - 3 * skips - 1
    words = np.empty(ends.max(initial=0), "<u2")
    for turn in range(skips.max(initial=0)):
        places = firsts[skips > turn] + 3 * turn
        lengths = np.minimum(steps[skips > turn] - turn * _LONGEST_SKIP, _LONGEST_SKIP)
        words[places] = SKIP << 10
        words[places + 1], words[places + 2] = lengths >> 16, lengths & 0xFFFF
    words[ends - 1] = codes << 10 | np.where(skips, 0, steps)
    return words.tobytes(), 2 * ends


def _word(code: int, number: int) -> bytes:
    return (code << 10 | number).to_bytes(2, "little")


def _aux(note: str) -> bytes:
    return _word(AUX, len(note)) + note.encode("latin-1") + b"\0" * (len(note) % 2)
