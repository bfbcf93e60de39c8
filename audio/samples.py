"""Samples, and what is computed from them, are single-precision arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
