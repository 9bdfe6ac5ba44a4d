"""The detector's speed and memory beside its peers'.

Detectors get the same samples, already in memory, and times are by the clock.
"""

import compileall
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

import qrsreview
from qrsreview import detect, open_recording
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.detection.run import run_detector
from qrsreview.detection.table import DETECTORS
from qrsreview.detection.threads import usable_cores
from qrsreview.files import app_folder
from tests.benchmarks.long_recording import FLAT_HOUR, FS, HOUR, NOISY_HOUR, build
from tests.detection.examples import FOLDER

Row = tuple[str, str, str]


def rows(folder: Path, days: float = 14) -> list[Row]:
    """Give each measure, our figure, and what it is compared with."""
    headers = {fmt: build(folder, days, fmt) for fmt in (16, 212)}
    recording = open_recording(headers[16])
    DETECTORS["adaptive"].warm_up()
    # As an installation does; a checkout may be set to write no bytecode.
    compileall.compile_dir(Path(qrsreview.__file__).parent, quiet=1)
    x = recording.read(0, 0, recording.n_samples)
    commands = [_command_row(header, x, days, fmt) for fmt, header in headers.items()]
    commands.append(_plugin_row(headers[16], days))
    return [*_whole_rows(x, days), *_hour_rows(x), *_short_rows(x[:HOUR]), *commands]


def _whole_rows(x: np.ndarray, days: float) -> list[Row]:
    from sleepecg import detect_heartbeats

    def in_pieces(hours: int) -> float:
        pieces = [x[start : start + hours * HOUR] for start in range(0, len(x), hours * HOUR)]
        # sleepecg refuses a piece that is all flat.
        return _seconds(lambda: [detect_heartbeats(p, FS) for p in pieces if p[0] or p.any()], 1)

    # Given 14 days at once, sleepecg needs 10 GB and is several times slower.
    peer, hourly = in_pieces(24), in_pieces(1)
    ours = {
        f"Adaptive, {days:g} days, {usable_cores()} cores": lambda: detect(x, FS),
        f"Adaptive, {days:g} days, one core": lambda: run_detector(ArrayLead(x, FS), threads=1),
        f"Elgendi, {days:g} days, {usable_cores()} cores": lambda: detect(x, FS, "elgendi"),
    }
    times = {name: _seconds(work) for name, work in ours.items()}
    whole, tenth = next(iter(times.values())), _seconds(lambda: detect(x[: len(x) // 10], FS))
    growth = f"{days:g} days take {whole / tenth:.1f} times as long"
    return [
        *((name, _shown(own), _against("sleepecg", peer, own)) for name, own in times.items()),
        (next(iter(times)), _shown(whole), _against("sleepecg, an hour at a time,", hourly, whole)),
        (f"Adaptive, {days / 10:g} days", _shown(tenth), growth),
    ]


def _hour_rows(x: np.ndarray) -> list[Row]:
    def day_of(hour: int) -> float:
        day = np.tile(x[hour * HOUR : (hour + 1) * HOUR], 24)
        return _seconds(lambda: detect(day, FS), repeats=5)

    clean = day_of(0)
    times = {"noisy": day_of(NOISY_HOUR), "flat": day_of(FLAT_HOUR)}
    return [
        (f"24 {kind} hours", _shown(own), f"clean {_shown(clean)}: {own / clean:.2f} times as long")
        for kind, own in times.items()
    ]


def _short_rows(x: np.ndarray) -> list[Row]:
    with warnings.catch_warnings(action="ignore"):
        import neurokit2
        from wfdb.processing import xqrs_detect

        peers = {
            "NeuroKit2": _seconds(lambda: neurokit2.ecg_findpeaks(neurokit2.ecg_clean(x, FS), FS)),
            "XQRS": _seconds(lambda: xqrs_detect(x, FS, verbose=False), repeats=1),
        }
    own = _seconds(lambda: detect(x, FS))
    return [("Adaptive, one hour", _shown(own), _against(*peer, own)) for peer in peers.items()]


def _command_row(header: Path, x: np.ndarray, days: float, fmt: int) -> Row:
    turns = [(*_run_command(header), _seconds(lambda: detect(x, FS), 1)) for _ in range(7)]
    seconds, peak, inside = np.median(turns, axis=0)
    overhead = f"detection in memory, in turns, {_shown(inside)}: {seconds / inside:.2f} times"
    measure = f"`qrsreview detect`, {days:g} days, format {fmt}"
    return measure, f"{_shown(seconds)}, {peak / 1e6:.0f} MB", f"{overhead} as long"


def _plugin_row(header: Path, days: float) -> Row:
    seconds, peak = _run_command(header, "--detector", f"{FOLDER / 'with_sleepecg.py'}:find")
    samples = f"the samples alone, as float64, are {days * 24 * HOUR * 8 / 1e6:,.0f} MB"
    measure = f"`qrsreview detect`, {days:g} days, sleepecg as a plug-in"
    return measure, f"{_shown(seconds)}, {peak / 1e6:.0f} MB", samples


def _run_command(header: Path, *options: str) -> tuple[float, int]:
    """Give the time, and the most memory that the command and its plug-in held together."""
    peak = 0
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        words = [sys.executable, "-m", "qrsreview", "detect", str(header), "--out", out, *options]
        process = psutil.Popen(words, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                # Listing children takes CPU from the command, so only a plug-in's are listed.
                family = [process, *(process.children() if options else [])]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05 if options else 0.01)
        seconds = time.perf_counter() - began
    if process.returncode:
        raise SystemExit(f"qrsreview detect failed on {header}")
    return seconds, peak


def _seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Give the best of a few runs."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def _shown(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.0f} ms"


def _against(name: str, peer: float, own: float) -> str:
    return f"{name} {_shown(peer)}: {peer / own:.1f} times as fast"


if __name__ == "__main__":
    for row in rows(Path(sys.argv[1]) if sys.argv[1:] else app_folder("cache") / "benchmarks"):
        print(f"| {' | '.join(row)} |")
