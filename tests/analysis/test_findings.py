from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrsreview.analysis.findings import FindingKind as Kind
from qrsreview.analysis.findings import SeenBeats, list_findings
from qrsreview.recordings.annotations import read_annotations_of
from qrsreview.recordings.opening import open_recording
from qrsreview.spans import as_spans, outside

FS = 100
STEADY = np.arange(50, 6000, 100)


def spans(rows=()):
    return np.array(rows, np.int64).reshape(-1, 2)


def findings(samples, labels=None, gaps=(), af=(), vf=(), n_samples=6000, fs=FS, speed=1):
    samples = np.array(samples, np.int64)
    labels = np.array(list("N" * len(samples) if labels is None else labels), "U1")
    beats = SeenBeats.outside(np.vstack([spans(gaps), spans(vf)]), samples, labels, fs)
    return list_findings(beats, n_samples, spans(af), spans(vf), speed)


def places(found):
    return list(zip(found.starts.tolist(), found.stops.tolist(), found.cut.tolist(), strict=True))


def lacking(start, stop):
    return STEADY[(start > STEADY) | (stop <= STEADY)]


def test_a_lack_of_beats_is_a_pause_and_a_slow_rate_only_where_it_was_seen():
    seen = findings(lacking(2000, 2400))
    assert places(seen[Kind.PAUSE]) == [(1950, 2450, False)]
    assert seen[Kind.SLOWEST].rates[0] == pytest.approx(40)
    for unseen in ({"gaps": [(2000, 2400)]}, {"vf": [(2000, 2400)]}):
        found = findings(lacking(2000, 2400), **unseen)
        assert places(found[Kind.PAUSE]) == []
        assert found[Kind.SLOWEST].rates[0] == pytest.approx(60)


@pytest.mark.parametrize(
    ("samples", "gaps", "pauses"),
    [
        (lacking(0, 700), [], [(0, 750)]),
        (lacking(5000, 6000), [], [(4950, 6000)]),
        (lacking(2000, 3000), [(2500, 2700)], [(1950, 2500), (2700, 3050)]),
        (lacking(2000, 3000), [(2000, 2100), (2900, 3000)], [(2100, 2900)]),
        ([], [], [(0, 6000)]),
        ([], [(0, 6000)], []),
    ],
)
def test_asystole_at_an_end_of_the_seen_time_is_listed_as_cut(samples, gaps, pauses):
    assert places(findings(samples, gaps=gaps)[Kind.PAUSE]) == [(*each, True) for each in pauses]


def test_false_beats_in_a_gap_make_no_fast_rate_and_no_run():
    samples = np.union1d(STEADY, np.arange(2000, 2400, 20))
    labels = np.where((samples >= 2000) & (samples < 2400), "V", "N")
    assert findings(samples, labels)[Kind.FASTEST].rates[0] > 300
    found = findings(samples, labels, gaps=[(2000, 2400)])
    assert found[Kind.FASTEST].rates[0] == pytest.approx(60)
    assert places(found[Kind.V_RUN]) == []


def test_runs_are_of_three_beats_or_more_and_the_longest_comes_first():
    labels = "NVVNVFVNAJSNVEVVrNSSS".ljust(len(STEADY), "N")
    found = findings(STEADY, labels, af=[(1800, 3000)])
    assert places(found[Kind.V_RUN]) == [(1250, 1650, False), (450, 650, False)]
    assert found[Kind.V_RUN].beats.tolist() == [5, 3]
    assert places(found[Kind.S_RUN]) == [(850, 1050, False)]


def test_an_episode_is_joined_across_a_short_gap_whatever_that_holds():
    for af in ([(1000, 4000)], [(1000, 2000), (3000, 4000)]):
        found = findings(STEADY, gaps=[(2000, 3000), (4000, 4500)], af=[*af, (4100, 4200)])
        assert places(found[Kind.AF]) == [(1000, 4000, True)]
    apart = findings([], gaps=[(2000, 9000)], af=[(1000, 9500)], n_samples=10_000)
    assert places(apart[Kind.AF]) == [(1000, 2000, True), (9000, 9500, True)]


def test_a_faster_heart_has_shorter_pauses():
    assert places(findings(lacking(2000, 2400), fs=8 * FS)[Kind.PAUSE]) == []
    assert len(findings(lacking(2000, 2400), fs=8 * FS, speed=8)[Kind.PAUSE].starts) == 1


_SPANS = st.lists(st.tuples(st.integers(0, 6000), st.integers(1, 500)), max_size=4).map(
    lambda rows: [(start, min(start + length, 6000)) for start, length in rows]
)


@given(_SPANS, _SPANS)
def test_cutting_holes_leaves_the_same_samples_as_a_mask(kept, holes):
    def mask(rows):
        result = np.zeros(6000, bool)
        for start, stop in rows:
            result[start:stop] = True
        return result

    assert (mask(outside(as_spans(spans(kept)), spans(holes))) == mask(kept) & ~mask(holes)).all()


@given(st.dictionaries(st.integers(0, 5999), st.sampled_from("NVV"), max_size=70), _SPANS)
def test_findings_equal_those_counted_beat_by_beat(beats, gaps):
    pauses, runs, rates = [], [], []
    for start, stop in outside(spans([(0, 6000)]), spans(gaps)).tolist():
        seen = sorted(sample for sample in beats if start <= sample < stop)
        pauses += [(a, b) for a, b in pairwise([start, *seen, stop]) if b - a >= 2 * FS]
        alike = [list(run) for label, run in groupby(seen, beats.get) if label == "V"]
        runs += [(run[0], run[-1]) for run in alike if len(run) >= 3]
        rates += [8 * 60 * FS / (b - a) for a, b in zip(seen, seen[8:], strict=False)]
    found = findings(sorted(beats), [beats[sample] for sample in sorted(beats)], gaps)
    assert [each[:2] for each in places(found[Kind.PAUSE].in_time_order())] == pauses
    assert [each[:2] for each in places(found[Kind.V_RUN].in_time_order())] == runs
    assert found[Kind.FASTEST].rates[:1] == pytest.approx(sorted(rates)[-1:])
    assert found[Kind.SLOWEST].rates[:1] == pytest.approx(sorted(rates)[:1])


@pytest.mark.parametrize(
    ("name", "rhythm", "kind"), [("205", "VT", Kind.V_RUN), ("209", "SVTA", Kind.S_RUN)]
)
def test_published_beats_give_a_run_in_each_published_tachycardia(mitdb, name, rhythm, kind):
    recording = open_recording(mitdb / name)
    labelled = read_annotations_of(recording, mitdb / f"{name}.atr")
    found = findings(labelled.samples, labelled.labels, n_samples=recording.n_samples, fs=360)[kind]
    published = [span for span in labelled.rhythm if span.name == rhythm]
    assert len(published) > 4
    for start, stop, _ in published:
        assert ((found.starts < stop) & (found.stops > start)).sum() == 1
