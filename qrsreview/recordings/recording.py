"""Any file as a Recording: leads at one rate, read piece by piece."""

import operator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from qrsreview.arrays import Floats
from qrsreview.errors import UserError
from qrsreview.recordings import limits
from qrsreview.recordings.archives import unpacked_name
from qrsreview.recordings.channels import Channel, Contents, Reader, is_other_signal_name
from qrsreview.recordings.fingerprint import fingerprint_of
from qrsreview.recordings.likeness import choose_ecg, looks_like_ecg
from qrsreview.recordings.text.decoding import TEXT_SUFFIXES
from qrsreview.recordings.timeline import Excerpt, Resampled

_FEWEST_UNNAMED_SAMPLES = 100


class RateNeededError(UserError):
    """The file does not give its sampling rate. `preview` holds its first rows of samples."""

    def __init__(self, path: Path, preview: str) -> None:
        super().__init__(path, preview)
        self.path = path
        self.preview = preview

    def __str__(self) -> str:
        return f"{self.path} does not make its sampling rate clear; give it in Hz with --fs."


class LeadNeededError(UserError):
    """No channel is named as ECG or looks like one, so the user has to choose of `channels`."""

    def __init__(self, path: Path, channels: list[str]) -> None:
        super().__init__(path, channels)
        self.path = path
        self.channels = channels

    def __str__(self) -> str:
        return f"{self.path} has no ECG channel; choose with --lead from {_listed(self.channels)}."


@dataclass(frozen=True)
class RecordingLead:
    """One lead of a recording, in the form that detectors read."""

    fs: float
    n_samples: int
    reader: Reader

    def read(self, start: int, stop: int) -> Floats:
        start, stop = operator.index(start), min(operator.index(stop), self.n_samples)
        if start < 0:
            raise UserError(f"Cannot read from sample {start}; the first sample is 0.")
        return self.reader.read(start, stop) if start < stop else np.empty(0)


class Recording:
    """An open recording. It holds no samples and no file handle, and threads may share it.

    Attributes
    ----------
    fs : float
        Samples a second of the default lead. Leads at other rates are brought to it.
    n_samples : int
        The length, gaps included.
    leads : list of str
        The names of all the file's signals. They need not be unique.
    """

    def __init__(
        self, path: Path, contents: Contents, fs: float | None, lead: str | int | None
    ) -> None:
        self._channels, self._fingerprint = contents.channels, ""
        self.path = path
        self.name = recording_name(path)
        self.format = contents.format
        self.files = contents.files
        self.start_time = contents.start_time
        self.leads = [channel.name for channel in self._channels]
        self.units = [channel.unit for channel in self._channels]
        self._notes, self._block_starts = list(contents.warnings), contents.block_starts
        self.default_lead: int = (
            self._find_ecg(contents, fs) if lead is None else self.lead_index(lead)
        )
        main = self._channels[self.default_lead]
        self.n_samples = main.n_samples
        if not self.n_samples:
            raise UserError(f"{path} holds no samples.")
        self.fs = _settle_rate(path, main, fs, contents)
        for channel in self._channels:
            limits.check_length(path, channel.n_samples, channel.fs or self.fs)

    def _find_ecg(self, contents: Contents, given: float | None) -> int:
        """Take the first lead named as ECG, or else choose by the signals and say so."""
        channels = self._channels
        waves = [i for i, c in enumerate(channels) if c.n_samples and i not in contents.rising]
        if named := [index for index in waves if channels[index].is_ecg]:
            return named[0]
        # An EEG may carry the beats too, so in a file that often has no ECG it is never chosen.
        other = {index for index in waves if is_other_signal_name(channels[index].name)}
        if not contents.ecg_expected and not (waves := sorted(set(waves) - other)):
            raise LeadNeededError(self.path, self.leads)
        waves.sort(key=lambda i: (i in other, channels[i].unit != "mV", i != contents.likely_ecg))
        if not waves or (len(waves) == 1 and contents.ecg_expected):
            return next(iter(waves), contents.likely_ecg)
        fs = channels[waves[0]].fs or _settle_rate(self.path, channels[waves[0]], given, contents)
        place = choose_ecg([channels[index] for index in waves], fs, contents)
        if place is None and not contents.ecg_expected:
            raise LeadNeededError(self.path, self.leads)
        if place is not None:
            self._notes.append(
                f"{self.path.name} names no lead as ECG; '{self.leads[waves[place]]}' was chosen "
                "by its signal. Choose another with --lead."
            )
        return waves[place or 0]

    @cached_property
    def warnings(self) -> list[str]:
        """What is odd about the file, and about the default lead if it looks like no ECG."""
        main = self._channels[self.default_lead]
        if looks_like_ecg(main, self.fs, self._block_starts):
            return self._notes
        advice = (
            "choose another lead with --lead"
            if len(self.leads) > 1
            else "check the file and its rate"
        )
        return [
            *self._notes,
            f"'{main.name}' of {self.path.name} does not look like an ECG; {advice}.",
        ]

    def __repr__(self) -> str:
        return f"<Recording {self.name}: {self.n_samples} samples at {self.fs:g} Hz, {self.leads}>"

    def read(self, lead: str | int | None, start: int, stop: int) -> Floats:
        """Read samples `start` up to `stop` of a lead, given by name or by index from 0.

        Voltages are in mV where the file gives a unit, and missing samples are NaN.
        As in a slice, a `stop` past the end reads to the end.
        """
        return self.lead(lead).read(start, stop)

    def lead(self, lead: str | int | None = None) -> RecordingLead:
        channel, main = self._channels[self.lead_index(lead)], self._channels[self.default_lead]
        reader, length = channel.reader, channel.n_samples
        if channel.fs and main.fs and channel.fs != main.fs:
            step = channel.fs / main.fs
            reader, length = Resampled(reader, length, step), int(length / step + 1e-6)
        return RecordingLead(self.fs, self.n_samples, Excerpt(reader, length))

    def ecg_leads(self) -> list[RecordingLead]:
        """Give the default lead, then the others that are named as ECG, or if none is, look so."""
        main = self._channels[self.default_lead]
        is_named = any(channel.is_ecg for channel in self._channels)
        others = [
            index
            for index, channel in enumerate(self._channels)
            if channel is not main
            and channel.n_samples
            and (
                channel.is_ecg
                if is_named
                else channel.unit == main.unit
                and looks_like_ecg(channel, channel.fs or self.fs, self._block_starts)
            )
        ]
        return [self.lead(index) for index in (self.default_lead, *others)]

    def lead_index(self, lead: str | int | None) -> int:
        """Find a lead by name, else by name in any letter case, else by index."""
        if lead is None:
            return self.default_lead
        if isinstance(lead, str):
            for spell in (str, str.casefold):
                names = [spell(name) for name in self.leads]
                if spell(lead.strip()) in names:
                    return names.index(spell(lead.strip()))
        indices = [str(index) for index in range(len(self.leads))]
        if str(lead).strip() not in indices:
            raise UserError(f"{self.path} has no lead '{lead}'; it has {_listed(self.leads)}.")
        return int(lead)

    def fingerprint(self) -> str:
        """Hash the rates, lengths and samples: all of a short recording, probes of a long one."""
        self._fingerprint = self._fingerprint or fingerprint_of(self._channels)
        return self._fingerprint


def recording_name(path: Path) -> str:
    """Name a recording after its file, without `.hea`, `.csv.gz` or the like."""
    inner = unpacked_name(path)
    return inner.stem if inner.suffix.lower() in (*TEXT_SUFFIXES, ".xml") else path.stem


def _settle_rate(path: Path, main: Channel, given: float | None, contents: Contents) -> float:
    own = main.fs
    if given is None and own is None:
        if (
            contents.format == "text"
            and main.n_samples < _FEWEST_UNNAMED_SAMPLES
            and not main.is_ecg
        ):
            raise UserError(f"{path} is not a table of samples: it has only {main.n_samples} rows.")
        raise RateNeededError(path, contents.preview)
    if given is not None and own is not None and not limits.same_rate(given, own):
        raise UserError(f"{path} is sampled at {own:g} Hz, not {given:g} Hz; leave out --fs.")
    fs = float((own if given is None else given) or 0)
    limits.check_rate(path, fs)
    return fs


def _listed(names: list[str]) -> str:
    return ", ".join(f"{index} '{name}'" for index, name in enumerate(names))
