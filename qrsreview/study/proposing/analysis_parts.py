"""A recording of months is analysed, stored and exported in parts, so that memory stays small."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from qrsreview.analysis.grid import stretch_edges
from qrsreview.spans import as_spans
from qrsreview.study.protocol import Protocol, Source
from qrsreview.study.reading import Span

if TYPE_CHECKING:
    from qrsreview.analysis.result import Analysis

# Up to 15 days stay whole, and more go in parts of five. Stored studies depend on these.
_MOST_STRETCHES = 720
_STRETCHES_A_PART = 240


def analysis_parts(source: Source, protocol: Protocol) -> dict[str, Span]:
    """Give the name under which each part is stored, and the samples that it covers."""
    return _parts(source.n_samples, source.fs) if protocol.analysed else {}


def count_parts(source: Source) -> int:
    return len(_parts(source.n_samples, source.fs))


@lru_cache(maxsize=4096)
def _parts(n_samples: int, fs: float) -> dict[str, Span]:
    edges = stretch_edges(n_samples, fs)[:-1]
    starts = edges[::_STRETCHES_A_PART].tolist() if len(edges) > _MOST_STRETCHES else [0]
    spans = zip(starts, [*starts[1:], n_samples], strict=True)
    return {f"analysis {number}": span for number, span in enumerate(spans, 1)}


def joined_analysis(parts: Sequence["Analysis"]) -> "Analysis":
    """Join parts that follow one another. Each keeps families of its own."""
    if len(parts) == 1:
        return parts[0]
    from qrsreview.analysis.result import Analysis

    stored = [part.to_arrays() for part in parts]
    arrays = {name: np.concatenate([part[name] for part in stored]) for name in stored[0]}
    arrays |= {name: as_spans(arrays[name]) for name in ("unreadable", "af", "vf")}
    arrays["covers"] = np.array([parts[0].start, parts[-1].stop])
    arrays["trust_origin"] = stored[0]["trust_origin"]
    arrays["family"], mixed = _renumbered(parts)
    arrays["mixed"] = np.array([mixed])
    return Analysis.from_arrays(arrays)


def _renumbered(parts: Sequence["Analysis"]) -> tuple[np.ndarray, int]:
    """Number the families of each part after those before. The mixed ones become one, the last."""
    families = [part.families for part in parts]
    firsts = np.cumsum([0, *(int(part.family.max(initial=-1)) + 1 for part in families)])
    numbers = [
        np.select(
            [part.family < 0, part.family == part.mixed], [-1, firsts[-1]], part.family + first
        )
        for part, first in zip(families, firsts, strict=False)
    ]
    return np.concatenate(numbers), int(firsts[-1])
