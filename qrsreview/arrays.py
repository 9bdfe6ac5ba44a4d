"""Names for the array types that cross package borders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Samples = NDArray[np.int64]
"""Sample numbers, from 0."""
Mask = NDArray[np.bool_]
Labels = NDArray[np.str_]
"""One WFDB beat symbol for each beat."""
NamedArrays = dict[str, NDArray[Any]]
