"""The beats and spans that an annotation file holds, whatever its format."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qrsreview.arrays import Labels, Mask, Samples
from qrsreview.labels import BEAT_NAMES
from qrsreview.recordings.limits import same_rate
from qrsreview.recordings.rhythms import NEVER as NEVER
from qrsreview.recordings.rhythms import RhythmSpan, tidy_rhythm
from qrsreview.spans import as_spans

UNREADABLE_TEXT = "unreadable"
"""What marks an unreadable span in an EDF+ file."""
_SYMBOLS_BY_NAME = {
    **{name.casefold(): symbol for symbol, name in BEAT_NAMES.items()},
    **dict.fromkeys(["qrs", "r-peak", "r peak", "r-wave", ""], "N"),
    **dict.fromkeys(["pvc", "vpc", "vpb", "ves", "veb", "premature ventricular"], "V"),
    **dict.fromkeys(["pac", "apc", "apb", "premature atrial"], "A"),
    **dict.fromkeys(["svpb", "sveb", "sves", "premature or ectopic supraventricular"], "S"),
    **dict.fromkeys(["pace", "pacemaker"], "/"),
    "lbbb": "L",
    "rbbb": "R",
    "bbb": "B",
    "fusion": "F",
    "unclassifiable": "Q",
}


def beat_symbol(text: str) -> str | None:
    """Give the WFDB symbol for a symbol or a name such as `Normal beat`; None if it is no beat."""
    if text in BEAT_NAMES:
        return text
    return _SYMBOLS_BY_NAME.get(
        text.casefold().removesuffix("beat").removesuffix("contraction").strip()
    )


def spans_between(times: Samples, opens: Mask, closes: Mask) -> Samples:
    """Give the spans from each mark that opens one to the next that closes it."""
    begins, ends = np.flatnonzero(opens), np.flatnonzero(closes)
    stops = np.append(times[ends], NEVER)[np.searchsorted(ends, begins)]
    return as_spans(np.column_stack([times[begins], stops]))


def readable_beats(samples: ArrayLike, labels: ArrayLike, spans: Samples) -> tuple[Samples, Labels]:
    """Sort beats, and leave out those within the spans, which come from `as_spans`."""
    positions = np.asarray(samples, np.int64)
    order = readable_order(positions, spans)
    return positions[order], np.asarray(labels, np.str_)[order]


def readable_order(samples: Samples, spans: Samples) -> Samples:
    """Give the indices of the beats outside the spans, in time order."""
    order = np.argsort(samples, kind="stable")
    return order.compress(np.searchsorted(spans.ravel(), samples[order], side="right") % 2 == 0)


@dataclass(frozen=True)
class Annotations:
    """Sorted beats with their labels, and (start, stop) spans in which beats are not scored."""

    samples: Samples
    labels: Labels
    unreadable: Samples = field(default_factory=as_spans)
    flutter: Samples = field(default_factory=as_spans)
    rhythm: tuple[RhythmSpan, ...] = ()
    warnings: tuple[str, ...] = ()
    """What the file holds that was passed over."""

    def tidied(self) -> Self:
        """Sort the beats, and drop any from before the recording began."""
        order = np.argsort(self.samples, kind="stable")
        order = order[self.samples[order] >= 0]
        return replace(
            self,
            samples=self.samples[order],
            labels=self.labels[order],
            unreadable=as_spans(np.maximum(self.unreadable, 0)),
            flutter=as_spans(np.maximum(self.flutter, 0)),
            rhythm=tidy_rhythm(self.rhythm),
        )

    def converted(self, own_rate: float, fs: float) -> Self:
        """Count in samples at `fs` what was counted at `own_rate`."""
        if same_rate(own_rate, fs):
            return self
        edges = np.array([span[:2] for span in self.rhythm], np.int64)
        samples, unreadable, flutter, edges = (
            np.where(counts == NEVER, NEVER, nearest_samples(counts * (fs / own_rate)))
            for counts in (self.samples, self.unreadable, self.flutter, edges)
        )
        rhythm = tuple(
            RhythmSpan(start, stop, span.name)
            for (start, stop), span in zip(edges.tolist(), self.rhythm, strict=True)
        )
        return replace(self, samples=samples, unreadable=unreadable, flutter=flutter, rhythm=rhythm)


def nearest_samples(positions: ArrayLike) -> Samples:
    return np.rint(np.clip(np.asarray(positions, np.float64), -1, 2.0**62)).astype(np.int64)
