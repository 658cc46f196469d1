"""Array types shared by the numerical code."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Until glibc has once freed a block this large, it hands the memory of each batch of arrays back to the system, and
# fetching it again takes longer than the arithmetic. The block is never touched, so it costs nothing.
np.empty(30 << 20, dtype=np.uint8)
