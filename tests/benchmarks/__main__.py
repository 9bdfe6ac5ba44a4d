"""Build the long recordings, run every benchmark, and print the table of docs/performance.md."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

from qrsreview.files import app_folder

PARTS = ("detection", "kernels", "convolution", "analysis", "formats", "cohort", "window", "paging")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    default = app_folder("cache") / "benchmarks"
    parser.add_argument("--folder", type=Path, default=default, help="keeps 2 GB of recordings")
    parser.add_argument("--only", action="append", choices=PARTS)
    arguments = parser.parse_args()
    if "QRSREVIEW_TEST_DATA" not in os.environ:
        parser.error("set QRSREVIEW_TEST_DATA to the folder that holds data/mitdb")
    if sys.platform == "linux" and "DISPLAY" not in os.environ:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    print("| Measure | qrsreview | Compared with |\n|---|---|---|")
    for part in arguments.only or PARTS:
        for row in import_module(f"tests.benchmarks.{part}").rows(arguments.folder.resolve()):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
