"""A study of many recordings and five readers, beside one a tenth of its size.

python -m tests.benchmarks.cohort [RECORDINGS]

Each recording is ten minutes of mitdb, and gives 50 segments. What grows with the work takes
about ten times as long in the larger study; a step of one segment should take no longer.
"""

import contextlib
import gc
import io
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from qrsreview import open_recording
from qrsreview.cli.main import main
from qrsreview.export.wfdb_files import encode_record
from qrsreview.study.editing.editor import Editor
from qrsreview.study.editing.queue import CONFLICTS, Queue, resume
from qrsreview.study.study import Study

READERS = ("Ann", "Bob", "Cy", "Di", "Ed")
SEGMENTS_EACH = 50
SECONDS = 600
LEFT_TO_READ = 100


def write_recordings(folder, count):
    paths = sorted((Path(os.environ["QRSREVIEW_TEST_DATA"]) / "data" / "mitdb").glob("*.hea"))
    folder.mkdir(parents=True)
    for number in range(count):
        turn, which = divmod(number, len(paths))
        recording, name = open_recording(paths[which]), f"p{number:04}"
        start = round(turn * 50 % 1200 * recording.fs)
        signal = recording.read(0, start, start + round(SECONDS * recording.fs))
        header, data = encode_record(name, recording.fs, [signal], ["II"], ["mV"])
        (folder / f"{name}.dat").write_bytes(data)
        (folder / f"{name}.hea").write_bytes(header)


class HurriedEditor(Editor):
    """Saves all its actions in one commit, which spares the benchmark 50,000 waits for the disk."""

    def __init__(self, study, name):
        super().__init__(study, name)
        self.waiting = []

    def _commit(self, drafts):
        self.waiting += [d._replace(reader=self.name, role=self.role).sealed() for d in drafts]


def read_copy(path, reader):
    copy = Path(shutil.copy(path, path.with_stem(reader)))
    with Study(copy, editable=True) as study:
        editor = HurriedEditor(study, reader)
        for number, segment in enumerate(Queue(study, reader, "random").segments[:-LEFT_TO_READ]):
            (editor.accept if number % 50 else editor.mark_unreadable)(segment)
        study.commit(editor.waiting)
    return copy


def command(*words):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert main([str(word) for word in words]) == 0


def measure(folder, count):
    """Give the CPU seconds of each step."""
    seconds = {}

    @contextlib.contextmanager
    def timed(name):
        start = time.process_time()
        yield
        seconds[name] = time.process_time() - start

    write_recordings(folder / "ecg", count)
    path = folder / "cohort.qrsreview"
    team = [word for reader in READERS for word in ("--reader", reader)]
    size = ("--count", count * SEGMENTS_EACH, "--twice", 10, "--seed", 1, "--jobs", 2)
    with timed("sample"):
        command("sample", folder / "ecg", "--study", path, *size, *team)
    copies = [read_copy(path, reader) for reader in READERS]
    with timed("merge five copies"):
        command("merge", path, *copies)
    with timed("open at the reader's place"):
        study = Study(path, editable=True)
        queue = resume(study, READERS[0])
    with study:
        steps = []
        while queue.next_open() is not None:
            with timed("accept and next"):
                queue.editor.accept(queue.segment)
                queue.refresh(queue.segment)
                queue.advance()
                queue.editor.reading(queue.segment)
            steps.append(seconds["accept and next"])
        seconds["accept and next"] = statistics.median(steps)
        with timed("list the conflicts"):
            Queue(study, "Jo", CONFLICTS)
    with timed("score"):
        command("score", path, "--detector", "adaptive")
    with timed("export"):
        command("export", path, "--out", folder / "export")
    return seconds


def rows(_folder=None, count=1000):
    # As in the real commands. Else each search for garbage would walk the whole study.
    gc.set_threshold(200_000)
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch) / "warm", 12)
        sizes = (count // 10, count)
        small, large = (measure(Path(scratch) / str(size), size) for size in sizes)
    return [
        (
            f"{count:,} recordings: {name}",
            f"{seconds:.3g} s of CPU",
            f"{seconds / small[name]:.1f} times as long as {sizes[0]:,}",
        )
        for name, seconds in large.items()
    ]


if __name__ == "__main__":
    for row in rows(None, *map(int, sys.argv[1:])):
        print(f"| {' | '.join(row)} |")
