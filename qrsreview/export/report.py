"""A study's results as one self-contained HTML page."""

from collections.abc import Sequence

from qrsreview.detection.table import find_detector
from qrsreview.export.report_strips import error_strips, place_name
from qrsreview.export.score_tables import recordings_table, score_tables
from qrsreview.export.summary import ResultTable, tally_sentence
from qrsreview.export.templates import render
from qrsreview.progress import Progress
from qrsreview.study.protocol import Ask
from qrsreview.study.results.algorithms import default_detectors, detector_algorithm
from qrsreview.study.results.reference import Tally, Verdicts, count_untyped, reading_times
from qrsreview.study.results.score import StudyScore
from qrsreview.study.results.score_cohort import CohortScore
from qrsreview.study.results.score_results import Results, gather_results
from qrsreview.study.sources.locator import RecordingLocator
from qrsreview.study.sources.recording_table import RecordingTable
from qrsreview.study.storage.log import Role
from qrsreview.study.study import Study
from qrsreview.timecode import format_elapsed
from qrsreview.words import counted

_ASKED = {
    Ask.POSITIONS: "The positions of the beats. Their types were not read.",
    Ask.TYPES: "The positions and types of the beats.",
    Ask.RHYTHM: "The positions and types of the beats, and the rhythm.",
}


def report_html(
    study: Study,
    locator: RecordingLocator,
    verdicts: Verdicts,
    progress: Progress,
    table: RecordingTable | None = None,
    columns: Sequence[str] = (),
) -> bytes:
    """Report on the default detectors."""
    detectors = map(find_detector, default_detectors(study))
    algorithms = [detector_algorithm(study, locator, detector) for detector in detectors]
    score = StudyScore(study, verdicts, algorithms, progress=progress)
    cohort = CohortScore(score, table, columns)
    return score_report(score, cohort, gather_results(score, cohort), locator)


def score_report(
    score: StudyScore, cohort: CohortScore, results: Results, locator: RecordingLocator
) -> bytes:
    study = score.study
    strips, erring = error_strips(score, locator)
    appendices = [_comments_table(study), _sources_table(study)]
    if len(score.design.sources) > 1:
        appendices.insert(0, recordings_table(cohort))
    return render(
        "report.html",
        title=study.path.stem,
        sentence=tally_sentence(results.tally),
        tables=score_tables(results),
        method=_method(score, results.tally),
        strips=strips,
        erring=erring,
        appendices=[table for table in appendices if table.rows],
    )


def _method(score: StudyScore, tally: Tally) -> list[tuple[str, str]]:
    study, strata = score.study, score.design.strata
    protocol, team, milliseconds = (
        study.protocol,
        study.team,
        f"{score.tolerance_seconds * 1000:.4g}",
    )
    how = "uniformly" if protocol.allocation != "equal" else "equally from each recording"
    if strata is not None:
        how = f"in strata by {protocol.stratify}"
        how += (
            f", with the disagreements of {', '.join(strata.compared)}" if strata.compared else ""
        )
    settings = ", ".join(f"{name} {value}" for name, value in protocol.parameters.to_dict().items())
    shares = {
        "blind, with no proposals": protocol.blind_share,
        f"by {team.readers_each} readers": team.double_share,
        "again by the same reader": team.repeat_share,
    }
    rulings = [
        f"{each.reader}: {counted(each.segments, 'segment')} in {format_elapsed(each.seconds)}"
        for each in reading_times(study)
        if each.role == Role.ADJUDICATOR
    ]
    asked = _ASKED[protocol.ask]
    if untyped := count_untyped(score.verdicts):
        asked += (
            f" But an earlier version proposed no types in {counted(untyped, 'segment')}: "
            "a beat there is N unless a reader changed it."
        )
    rows = [
        ("Sample", f"Segments of {protocol.seconds:g} s, drawn {how}; seed {protocol.seed}."),
        ("Readers decided", asked),
        ("Read", "; ".join(f"{100 * share:g}% {way}" for way, share in shares.items() if share)),
        ("Adjudicated by", "; ".join(rulings)),
        ("Study's detector", f"{protocol.detector}: {settings}"),
        *((f"Scored: {each.name}", each.origin) for each in score.algorithms),
        (
            "Reference beats",
            "{accepted:,} as proposed, {moved:,} moved and {added:,} added; ".format(
                **tally.origins
            )
            + f"{counted(tally.deleted, 'proposal')} deleted.",
        ),
        ("Quality grades", ", ".join(f"{n:,} {grade}" for grade, n in tally.quality.items() if n)),
        (
            "Matching",
            f"One to one within {milliseconds} ms, in settled random segments, leaving out "
            "unreadable time and ventricular flutter or fibrillation. A pair counts where its "
            f"reference beat lies. A lone detection within {milliseconds} ms of unreviewed or "
            "unreadable time is not counted.",
        ),
        (
            "Measures",
            "SE is TP / (TP + FN), PPV is TP / (TP + FP), and F1 is their harmonic mean, for "
            "true (TP), false (FP) and missed (FN) beats.",
        ),
        (
            "Intervals",
            "The segment is the unit that was sampled, since errors come in clumps. The limits are "
            "those of a beta distribution with the weighted errors' mean and variance, to which "
            "an unseen clump is added. Differences follow Newcombe. Nothing is adjusted "
            "for the number of comparisons.",
        ),
    ]
    return [(name, text) for name, text in rows if text]


def _comments_table(study: Study) -> ResultTable:
    rows = [
        (place_name(study, segment), head.reader, head.reading.comment)
        for segment in study.plan.segments
        for role in Role
        for head in study.log.heads(segment, role)
        if head.reading.comment
    ]
    return ResultTable("Comments", ("Segment", "By", "Comment"), rows, text_columns=3)


def _sources_table(study: Study) -> ResultTable:
    rows = [
        (
            source.name + (" (known answer, not scored)" if source.answer_file else ""),
            source.lead_name,
            source.proposal_file or study.protocol.detector,
            source.fingerprint,
            f"{source.fs:g}",
            format_elapsed(round(source.n_samples / source.fs)),
        )
        for source in study.sources
    ]
    header = ("Recording", "Lead", "Proposals", "Fingerprint", "Hz", "Length")
    return ResultTable("Recordings", header, rows, text_columns=4)
