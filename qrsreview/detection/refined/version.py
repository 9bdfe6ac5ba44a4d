"""The names by which caches and manifests tell one set of models from another."""

import hashlib
from collections.abc import Iterable

from qrsreview.files import resource_path

_METHOD = 7
"""Raise this with any change of code that changes what the detector or the analysis gives."""


def name_models(files: Iterable[str]) -> str:
    digest = hashlib.sha256(bytes([_METHOD]))
    for file in sorted(files):
        digest.update(resource_path(file).read_bytes())
    return digest.hexdigest()[:12]
