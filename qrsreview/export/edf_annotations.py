"""Beats as an EDF+ file that holds only annotations.

edfio would put them all in one data record, far past the size that the standard advises.
"""

from collections.abc import Iterable
from datetime import time

from numpy.typing import ArrayLike

from qrsreview.recordings.beats import UNREADABLE_TEXT, readable_beats
from qrsreview.recordings.rhythms import NEVER, rhythm_note, tidy_rhythm
from qrsreview.spans import as_spans

_LARGEST_RECORD_BYTES = 61_440


def encode_edf_annotations(
    samples: ArrayLike,
    labels: ArrayLike,
    fs: float,
    unreadable: ArrayLike = (),
    *,
    rhythm: Iterable[tuple[int, int, str]] = (),
    flutter: ArrayLike = (),
    start_time: time | None = None,
) -> bytes:
    """Encode each beat's symbol, and each unreadable span as `unreadable` with its duration.

    A rhythm is a note such as `(AFIB` with its duration, and flutter lies between `[` and `]`.
    The file starts at the recording's time of day; the patient and the date are left anonymous.
    """
    start_time = start_time or time()
    fraction = start_time.microsecond / 1e6
    spans = as_spans(unreadable)
    beats, symbols = readable_beats(samples, labels, spans)
    notes = [
        (sample, f"\x14{symbol}")
        for sample, symbol in zip(beats.tolist(), symbols.tolist(), strict=True)
    ]
    lasting = [(start, stop, UNREADABLE_TEXT) for start, stop in spans.tolist()]
    lasting += [(start, stop, rhythm_note(name)) for start, stop, name in tidy_rhythm(rhythm)]
    for start, stop, text in lasting:
        duration = "" if stop == NEVER else f"\x15{_seconds((stop - start) / fs)}"
        notes.append((start, f"{duration}\x14{text}"))
    for start, stop in as_spans(flutter).tolist():
        notes += [(start, "\x14[")] + [(stop, "\x14]")] * (stop != NEVER)
    # Every record begins by giving its own start. Ours last no time, so all start together.
    records = _fill_records(
        f"+{_seconds(fraction)}\x14\x14\0".encode(),
        (f"+{_seconds(fraction + at / fs)}{text}\x14\0".encode() for at, text in sorted(notes)),
    )
    size = max(len(record) + len(record) % 2 for record in records)
    return _header(len(records), size, start_time) + b"".join(
        record.ljust(size, b"\0") for record in records
    )


def _seconds(seconds: float) -> str:
    return f"{seconds:.7f}".rstrip("0").rstrip(".")


def _fill_records(record_start: bytes, lists: Iterable[bytes]) -> list[bytearray]:
    records = [bytearray(record_start)]
    for entry in lists:
        if len(records[-1]) + len(entry) > _LARGEST_RECORD_BYTES:
            records.append(bytearray(record_start))
        records[-1] += entry
    return records


def _header(n_records: int, record_bytes: int, start_time: time) -> bytes:
    fields = [
        ("0", 8),  # version
        ("X X X X", 80),  # patient
        ("Startdate X X X qrsreview", 80),
        ("01.01.85", 8),
        (f"{start_time:%H.%M.%S}", 8),
        (512, 8),  # header bytes
        ("EDF+C", 44),
        (n_records, 8),
        (0, 8),  # seconds in a record
        (1, 4),  # signals
        ("EDF Annotations", 16 + 80 + 8),  # with no transducer and no unit
        *((limit, 8) for limit in (-1, 1, -32768, 32767)),
        ("", 80),  # filter
        (record_bytes // 2, 8 + 32),
    ]
    return "".join(str(value).ljust(width) for value, width in fields).encode()
