import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qrsreview.export.wfdb_files import (
    annotation_header,
    encode_annotations,
    encode_record,
    record_name,
)
from qrsreview.labels import BEAT_NAMES
from qrsreview.recordings.annotations import read_annotations
from qrsreview.recordings.opening import open_recording
from tests.recordings.writers import counts, whole, write

STEPS = st.integers(1, 1100) | st.sampled_from([1023, 1024, 2**16, 2**31 - 1, 2**31, 2**33])


def read_back(folder, content, fs=249.89):
    write(folder / "r.hea", annotation_header("r", fs, 9000))
    write(folder / "r.qrs", content)
    return wfdb.rdann(str(folder / "r"), "qrs")


@given(st.lists(st.tuples(STEPS, st.sampled_from(list(BEAT_NAMES))), max_size=12))
def test_beats_are_read_back_exactly(tmp_path_factory, beats):
    folder = tmp_path_factory.mktemp("beats")
    samples = (np.cumsum([step for step, _ in beats], dtype=np.int64) - 1).tolist()
    labels = [label for _, label in beats]
    theirs = read_back(folder, encode_annotations(samples, labels))
    ours = read_annotations(folder / "r.qrs", 249.89)
    assert (theirs.sample.tolist(), theirs.symbol, theirs.fs) == (samples, labels, 249.89)
    assert (ours.samples.tolist(), ours.labels.tolist()) == (samples, labels)


@pytest.mark.parametrize("fs", [None, 249.89])
def test_unreadable_spans_are_pairs_of_neighbouring_noise_marks(tmp_path, fs):
    spans = [(5000, 9000), (0, 60), (60, 100)]
    found = read_back(tmp_path, encode_annotations([100, 4999, 5000], list("NVN"), spans, fs=fs))
    assert found.sample.tolist() == [0, 100, 100, 4999, 5000, 9000]
    assert ("".join(found.symbol), found.subtype.tolist()) == ("~~NV~~", [-1, 0, 0, 0, -1, 0])
    ours = read_annotations(tmp_path / "r.qrs", 249.89)
    assert ours.unreadable.tolist() == [[0, 100], [5000, 9000]]


def test_a_stated_rate_outranks_the_header(tmp_path):
    assert read_back(tmp_path, encode_annotations([7], ["N"], fs=500), fs=125).fs == 500


@pytest.mark.parametrize(
    ("name", "valid"),
    [("100", "100"), ("Müller 1.b", "Muller_1_b"), ("-x/..", "_x___"), ("", "record")],
)
def test_record_names(name, valid):
    assert record_name(name) == valid


@pytest.mark.parametrize(
    "signal",
    [
        counts() / 200,
        (counts() + 161_790.0) / 30061.276794035417,
        (counts() + 0.5) * 2000 / 65535,
        np.array([0.01, 0.03, np.nan, 0.06]),
        np.arange(-32767, 32768) * 0.004878,
        np.full(5, 1.25),
        np.zeros(5),
        np.full(5, np.nan),
    ],
)
def test_samples_from_an_adc_are_kept(tmp_path, signal):
    header, samples = encode_record("r", 511.78, [signal, -signal], ["II", "a\nb"], ["mV", ""])
    write(tmp_path / "r.dat", samples)
    recording = open_recording(write(tmp_path / "r.hea", header))
    theirs = wfdb.rdrecord(tmp_path / "r")
    assert (theirs.fs, theirs.sig_name, theirs.units) == (511.78, ["II", "a b"], ["mV", "NU"])
    assert_allclose(theirs.p_signal, np.c_[signal, -signal], rtol=1e-10)
    assert_allclose(whole(recording), signal, rtol=1e-10)


def test_other_samples_are_rounded_to_16_bits_of_their_range(tmp_path):
    signal = np.random.default_rng(0).normal(300, 2, 5000)
    header, samples = encode_record("r", 250, [signal], ["II"], ["mV"])
    write(tmp_path / "r.dat", samples)
    found = whole(open_recording(write(tmp_path / "r.hea", header)))
    assert_allclose(found, signal, rtol=0, atol=np.ptp(signal) / 131_000)


def test_a_label_of_several_letters_is_refused_and_not_cut_to_its_first():
    with pytest.raises(ValueError, match="NOISE is not a WFDB beat symbol"):
        encode_annotations([10, 20], ["N", "NOISE"])
