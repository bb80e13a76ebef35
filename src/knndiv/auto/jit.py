"""Settings for the compiled learners. Numba's cache does not notice a change to this file."""

import numpy as np
from numba import njit

f4 = np.float32  # numba would widen a sum with a plain number to float64
ONE, TWO = f4(1), f4(2)

# Sums may be reordered, so that loops use vector instructions. NaN keeps its meaning.
vectorised = njit(error_model="numpy", fastmath={"contract", "reassoc", "arcp", "nsz"})
