"""Stepping through wrongly typed beats."""

import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrsreview import analyze, open_recording
from qrsreview.recordings.annotations import Annotations
from qrsreview.ui import theme
from qrsreview.ui.inspect import mismatches, steps
from qrsreview.ui.inspect.reference import ReferenceFile
from qrsreview.ui.inspect.wrong_types import TypedBeats, score_types
from tests.study.making import write_record
from tests.ui.driving import answering, pick_file, press
from tests.ui.inspect.screen import pixels, settle


def write_beats(path, samples, labels):
    rows = (f"{sample},{label}" for sample, label in zip(samples, labels, strict=True))
    path.write_text("\n".join(["sample,label", *rows]))
    return path


def test_a_test_files_wrong_types_and_errors_each_have_a_key(qtbot, inspect, tmp_path):
    record = open_recording(write_record(tmp_path, seconds=40))
    samples = (np.arange(10) * 3 + 1) * round(record.fs)
    write_beats(tmp_path / "truth.csv", samples, "NLVNAFNNNN")
    write_beats(tmp_path / "test.csv", samples[:9] + 2, "NNNNSVNVN")
    window = inspect(record)
    for key, name in (("Ctrl+O", "truth.csv"), ("Ctrl+T", "test.csv")):
        with answering(pick_file(tmp_path / name)):
            press(window, key)
    settle(qtbot, window)
    seen = []
    for key in ("W", "W", "Shift+W"):
        press(window, key)
        seen.append((window.state.pin, window.status.message.text()))
    first = (samples[2] + 2, "test.csv: wrong type 1 of 2, N where the reference has V")
    second = (samples[7] + 2, "test.csv: wrong type 2 of 2, V where the reference has N")
    assert seen == [first, second, first]
    assert (pixels(window.lanes["ecg"]) == theme.colour(theme.LIGHT.threshold).rgb()).sum() > 150
    table = {row[0]: row[-1] for row in window.side.table.rows}
    assert (table["Wrong type"], table["Missed"], table["False"]) == ("2", "1", "0")


def test_a_comparison_under_way_is_not_taken_for_that_of_a_file_loaded_since(
    qtbot, inspect, tmp_path, monkeypatch
):
    record = open_recording(write_record(tmp_path, seconds=40))
    samples = (np.arange(4) * 3 + 1) * round(record.fs)
    for name, labels in (("truth", "NNNN"), ("first", "NVVV"), ("second", "NNNV")):
        write_beats(tmp_path / f"{name}.csv", samples, labels)
    loaded = threading.Event()
    monkeypatch.setattr(
        steps, "score_types", lambda *given: loaded.wait(30) and score_types(*given)
    )
    window = inspect(record)
    for key, name in (("Ctrl+T", "first"), ("Ctrl+O", "truth"), ("Ctrl+T", "second")):
        with answering(pick_file(tmp_path / f"{name}.csv")):
            press(window, key)
        if name == "truth":
            qtbot.waitUntil(lambda: window.state.work.doing == "Comparing types", timeout=60_000)
    loaded.set()
    settle(qtbot, window)
    assert window.state.inspection.type_score.wrong.tolist() == [samples[3]]


def test_with_no_test_file_the_types_are_those_of_the_analysis(qtbot, inspect, demo, tmp_path):
    found = analyze(demo.read(0, 0, demo.n_samples), demo.fs)
    labels, changed = found.labels.copy(), np.flatnonzero(found.labels == "N")[200]
    labels[changed] = "V"
    window = inspect(demo)
    with answering(pick_file(write_beats(tmp_path / "truth.csv", found.beats, labels))):
        press(window, "Ctrl+O")
    settle(qtbot, window)
    press(window, "W")
    assert window.state.pin == found.beats[changed]
    assert window.status.message.text().startswith("Analysis: wrong type 1 of 1, N where")


@given(st.lists(st.tuples(*[st.sampled_from("NVS-")] * 2), max_size=30), st.integers(1, 4))
def test_types_compared_in_pieces_stay_with_their_beats(pairs, piece):
    samples, labels = np.arange(len(pairs)) * 100, np.array(pairs, "U1").reshape(-1, 2).T
    known, typed = ((samples[each != "-"], each[each != "-"]) for each in labels)
    reference = ReferenceFile(None, Annotations(*known))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mismatches, "_BEATS_IN_PIECE", piece)
        score = score_types(reference, TypedBeats("", *typed), 10_000, 15, lambda share: None)
    wrong = [(100 * n, *pair) for n, pair in enumerate(pairs) if len(set(pair) - {"-"}) == 2]
    assert list(zip(score.wrong, score.expected, score.given, strict=True)) == wrong
