import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

from qrsreview.errors import UserError
from qrsreview.export.edf_annotations import encode_edf_annotations
from qrsreview.recordings.annotations import read_annotations
from qrsreview.recordings.rhythms import NEVER, rhythm_note, tidy_rhythm
from qrsreview.recordings.wfdb.annotation_file import encode_annotations, encode_in_pieces
from qrsreview.recordings.wfdb.annotation_stream import read_annotation_stream
from qrsreview.spans import as_spans
from tests.recordings.writers import write

SPANS = st.tuples(st.integers(0, 5000), st.integers(0, 5000))
NAMES = st.text(min_size=1, max_size=20).filter(lambda name: name == name.strip())


def test_wfdb_reads_the_rhythm_that_we_write(tmp_path):
    rhythm = [(0, 500, "N"), (500, 3000, "AFIB"), (4000, NEVER, "Trigémino Ł")]
    raw = encode_annotations([500], ["V"], [(2000, 3500)], fs=360, rhythm=rhythm, flutter=[(6, 9)])
    write(tmp_path / "r.atr", raw)
    read = wfdb.rdann(str(tmp_path / "r"), "atr")
    assert list(zip(read.sample, read.symbol, read.subtype, read.aux_note, strict=True)) == [
        (0, "+", 0, "(N"),
        (6, "[", 0, ""),
        (9, "]", 0, ""),
        (500, "+", 0, "(AFIB"),
        (500, "V", 0, ""),
        (2000, "~", -1, ""),
        (3000, "~", 0, ""),
        (3000, "+", 0, "("),
        (3000, "~", -1, ""),
        (3500, "~", 0, ""),
        (4000, "+", 0, "(Trigémino \\u0141"),
    ]


@pytest.mark.parametrize("encode", [encode_annotations, encode_edf_annotations])
@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(SPANS, NAMES), max_size=5), *[st.lists(SPANS, max_size=3)] * 2)
def test_any_spans_come_back(tmp_path_factory, encode, named, unreadable, flutter):
    rhythm = [(*span, name) for span, name in named]
    raw = encode([6000], ["N"], unreadable=unreadable, fs=250, rhythm=rhythm, flutter=flutter)
    found = read_annotations(write(tmp_path_factory.getbasetemp() / "spans.atr", raw), 250)
    assert found.rhythm == tidy_rhythm(rhythm)
    assert found.unreadable.tolist() == as_spans(unreadable).tolist()
    assert found.flutter.tolist() == as_spans(flutter).tolist()
    assert found.samples.tolist() == [6000]


def test_a_name_that_would_corrupt_the_file_is_refused():
    assert len(rhythm_note("x" * 254)) == 255
    with pytest.raises(UserError, match="too long"):
        encode_annotations([], [], rhythm=[(0, 1, "x" * 255)])


def test_the_stream_is_what_wfdb_wrote(tmp_path):
    fields = {
        "symbol": ["+", "N", "~", "V"],
        "subtype": np.array([0, 0, -1, 3]),
        "chan": np.array([0, 1, 1, 0]),
        "aux_note": ["(AFL", "", "", "odd"],
    }
    wfdb.wrann("r", "atr", np.array([5, 9, 4000, 4001]), fs=100, write_dir=str(tmp_path), **fields)
    stream = read_annotation_stream(tmp_path / "r.atr")
    assert stream.samples.tolist() == [5, 9, 4000, 4001]
    assert stream.codes.tolist() == [28, 1, 14, 5]
    assert stream.symbols.tolist() == fields["symbol"]
    assert stream.subtypes.tolist() == [0, 0, -1, 3]
    assert stream.channels.tolist() == [0, 1, 1, 0]
    assert (stream.notes, stream.rate) == ({0: "(AFL", 3: "odd"}, 100)
    assert read_annotations(tmp_path / "r.atr", 200).rhythm == ((10, NEVER, "AFL"),)


@pytest.mark.parametrize(
    "text",
    [
        "sample,label,rhythm\n100,N,N\n400,N,AFIB\n700,V,AFIB\n1000,N,\n",
        "sample,symbol,aux_note\n100,+,(N\n100,N,\n400,+,(AFIB\n400,N,\n700,V,\n1000,+,(\n1000,N,\n",
    ],
)
def test_a_table_gives_rhythm(tmp_path, text):
    found = read_annotations(write(tmp_path / "r.csv", text), 360)
    assert found.rhythm == ((100, 400, "N"), (400, 1000, "AFIB"))
    assert found.samples.tolist() == [100, 400, 700, 1000]


def test_pieces_give_the_same_bytes():
    marks = {"unreadable": [(150, 900)], "rhythm": [(0, 100, "N"), (100, 5000, "VT")], "fs": 250}
    pieces = [([0, 100], ["N", "V"]), ([200], ["N"]), ([], []), ([900, 3000], ["S", "N"])]
    whole = encode_annotations([0, 100, 200, 900, 3000], list("NVNSN"), **marks)
    assert b"".join(encode_in_pieces(pieces, **marks)) == whole
