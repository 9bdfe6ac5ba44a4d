import shutil

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from qrsreview.cli.main import main
from qrsreview.errors import UserError
from qrsreview.recordings.opening import open_recording
from qrsreview.spans import inside
from qrsreview.study.creation import NewSource, create_study
from qrsreview.study.editing.editor import Editor
from qrsreview.study.editing.merge import merge_copies
from qrsreview.study.protocol import Protocol
from qrsreview.study.results.verdict import finished_readings, verdict
from qrsreview.study.rhythm import RhythmSpan, lay_over, name_at
from qrsreview.study.storage.log import Role
from qrsreview.study.study import Study
from tests.study.making import FS, make_study, pulse_train, table, write_record

END = 24_000
OWN = "=Lab's, żółty"


@pytest.fixture
def study(tmp_path, record):
    path = make_study(tmp_path / "s.qrsreview", [record], 12, ask="rhythm", rhythms=(OWN,))
    with Study(path, editable=True) as opened:
        yield opened


def changes(path):
    read = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    marks = zip(read.sample.tolist(), read.symbol, read.aux_note, strict=True)
    return [(sample, note.rstrip("\0")) for sample, symbol, note in marks if symbol == "+"]


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9), st.sampled_from(["", "A", "B"]))))
def test_laying_spans_over_each_other_is_painting_samples(strokes):
    spans, painted = [], [""] * 30
    for start, length, name in strokes:
        lay_over(spans, start, start + length, [RhythmSpan(0, 99, name)] if name else [])
        painted[start : start + length] = [name] * length
    assert [name_at(spans, sample) for sample in range(30)] == painted
    assert len(spans) == sum(
        bool(a) and a != b for a, b in zip(painted, ["", *painted], strict=False)
    )


def test_drawing_across_segments_reopens_those_that_change_and_is_undone_at_once(study):
    editor, slots = Editor(study, "Ann"), study.segments_in(0, 0, END)
    for slot in slots[:4]:
        editor.accept(slot)
    editor.set_rhythm(slots[4], 5000, 15_000, "AFIB")
    drawn = [(0, 5000, "N"), (5000, 15_000, "AFIB"), (15_000, END, "N")]
    states = ["accepted"] * 2 + ["edited"] * 3 + ["unread"]
    assert [editor.reading(slot).status for slot in slots[:6]] == states
    assert editor.rhythm(0, 0, END) == drawn
    assert editor.reading(slots[7]).rhythm == ((14_000, 15_000, "AFIB"), (15_000, 16_000, "N"))
    assert Editor(study, "Bob").rhythm(0, 0, END) == [(0, END, "N")]

    editor = Editor(study, "Ann")
    editor.undo()
    assert editor.rhythm(0, 9000, 9001) == [(0, END, "N")]
    assert [editor.reading(slot).status for slot in slots[:5]] == ["accepted"] * 4 + ["unread"]
    editor.redo()
    editor.move_rhythm_edge(slots[4], 5000, 8500)
    editor.move_rhythm_edge(slots[4], 15_000, 20_000)
    assert editor.rhythm(0, 9000, 9001) == [(8500, 20_000, "AFIB")]


def test_only_accepted_time_gets_a_rhythm_in_the_reference(study, tmp_path):
    editor, slots = Editor(study, "Ann"), study.segments_in(0, 0, END)
    editor.set_rhythm(slots[1], 3000, 13_000, OWN)
    editor.set_rhythm(slots[2], 4500, 5000, "VF")
    for slot in slots[1:3]:
        editor.accept(slot)
    out, words = tmp_path / "out", ["export", str(study.path), "--out"]
    assert main([*words, str(out), "--whole", "--rr", "--edf"]) == 0
    assert main([*words, str(tmp_path / "db"), "--database", "--context", "1"]) == 0
    own = "(=Lab's, \\u017có\\u0142ty"
    said = [(2000, "(N"), (3000, own), (4500, "(VF"), (5000, own), (6000, "(")]
    assert changes(out / "ecg.atr") == said
    assert changes(tmp_path / "db" / "r01_000001.atr") == [(200, "(N"), (1200, own), (2200, "(")]
    assert [row["rhythm"] for row in table(out / "rhythm.csv")] == ["N", f"'{OWN}", "VF", f"'{OWN}"]
    assert b"(VF" in (out / "ecg.beats.edf").read_bytes()
    spans = [(r["stop"], r["standing"]) for r in table(out / "ecg.whole.spans.csv")]
    assert spans[-3:] == [("6000", "reviewed"), ("13000", "bulk"), (str(END), "automatic")]
    for name in ("beats.csv", "ecg.rr.csv", "ecg.whole.csv", "ecg.whole.rr.csv"):
        within = (r["rhythm"] for r in table(out / name) if 3000 <= int(r["sample"]) < 4500)
        assert set(within) == {f"'{OWN}"}


def test_blind_segments_neither_show_nor_spread_a_rhythm(tmp_path, record):
    path = make_study(tmp_path / "s.qrsreview", [record], 12, ask="rhythm", blind_share=0.25)
    with Study(path, editable=True) as study:
        editor, slots = Editor(study, "Ann"), study.segments_in(0, 0, END)
        blind = next(filter(study.plan.is_blind, slots))
        editor.set_rhythm(next(s for s in slots if not study.plan.is_blind(s)), 0, END, "AFIB")
        assert editor.reading(blind).rhythm == ()
        assert editor.rhythm(0, *blind[1:]) == []
        assert not len(editor.current_beats(0).between(*blind[1:]).samples)
        editor.set_rhythm(blind, 0, END, "VT")
        editor.accept(blind)
        assert [s for s in editor.rhythm(0, 0, END) if s.name == "VT"] == [(*blind[1:], "VT")]


@pytest.mark.parametrize(
    ("start", "stop", "name", "outcome"),
    [
        (800, 9000, "AFIB", "accepted"),
        (801, 9000, "AFIB", "conflict"),
        (600, 9000, "AFL", "conflict"),
        (600, 1900, "AFIB", "conflict"),
    ],
)
def test_rhythms_from_two_copies_agree_or_are_adjudicated(study, start, stop, name, outcome):
    slot = study.segments_in(0, 0, 1)[0]
    with Study(shutil.copy(study.path, study.path.with_stem("bob")), editable=True) as copy:
        for editor, span in (
            (Editor(study, "Ann"), (600, 9000, "AFIB")),
            (Editor(copy, "Bob"), (start, stop, name)),
        ):
            editor.set_rhythm(slot, *span)
            editor.accept(slot)
    merge_copies(study, [copy.path])
    assert verdict(study, slot).outcome == outcome
    if outcome == "conflict":
        judge, bob = Editor(study, "Jo", Role.ADJUDICATOR), finished_readings(study, slot)[1]
        judge.take_reading(slot, bob)
        assert verdict(study, slot).reading.rhythm == bob.reading.rhythm
        editor = Editor(study, "Ann")
        editor.set_rhythm(slot, 0, 400, "VT")
        editor.accept(slot)
        assert verdict(study, slot).outcome == "conflict"


def test_a_rhythm_must_be_asked_for_and_known(study, study_path):
    with pytest.raises(UserError, match="not a rhythm of this study"):
        Editor(study, "Ann").set_rhythm(study.plan.segments[0], 0, END, "AFib")
    with Study(study_path, editable=True) as other, pytest.raises(UserError, match="not ask for"):
        Editor(other, "Ann").set_rhythm(other.plan.segments[0], 0, END, "AFIB")


def round_trip(records, folder):
    """Read records from start to end, accepting their own annotations, and export them."""
    sources = [NewSource(open_recording(path), None, path.with_suffix(".atr")) for path in records]
    path = folder / "s.qrsreview"
    create_study(path, sources, Protocol(ask="rhythm"), None)
    with Study(path, editable=True) as study:
        editor = Editor(study, "Ann")
        for segment in study.plan.segments:
            editor.accept(segment)
    assert main(["export", str(path), "--out", str(folder / "out")]) == 0


def test_published_rhythms_go_out_as_they_came_in(mitdb, tmp_path):
    records = [mitdb / f"{name}.hea" for name in ("201", "207")]
    round_trip(records, tmp_path)
    for record in records:
        published = changes(record.with_suffix(".atr"))
        assert len(published) > 20
        assert changes(tmp_path / "out" / f"{record.stem}.atr") == published


def test_fibrillation_drawn_over_untrusted_time_is_not_exported_as_noise(tmp_path):
    signal = pulse_train(120)
    signal[45 * FS : 75 * FS] = np.random.default_rng(1).normal(size=30 * FS).round(3)
    record = write_record(tmp_path / "in", signal=signal)
    path = make_study(tmp_path / "s.qrsreview", [record], ask="rhythm")
    with Study(path, editable=True) as study:
        assert inside(np.array([60 * FS]), study.analysis(0).unreadable).all()
        Editor(study, "Ann").set_rhythm(study.plan.segments[0], 50 * FS, 70 * FS, "VF")
    assert main(["export", str(path), "--out", str(tmp_path / "out"), "--whole"]) == 0
    spans = table(tmp_path / "out" / "ecg.whole.spans.csv")
    drawn = [(r["seconds"], r["duration"], r["rhythm"]) for r in spans if r["standing"] == "bulk"]
    assert drawn == [("50.0", "20.0", "VF")]
