"""The array type. Wherever an array runs over wavelength, that is its last axis."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
