"""What the numerical code shares about arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintenance_tool._errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Until glibc has once freed a block this large, it hands the memory of each batch of arrays back to the system, and
# fetching it again takes longer than the arithmetic. The block is never touched, so it costs nothing.
np.empty(30 << 20, dtype=np.uint8)


def check_paired(*columns: Any) -> None:
    """Columns are paired by position. Refuse those of pandas whose labels show that one was put in another order."""
    labels = [each.index for each in columns if hasattr(each, "iloc")]
    if any(not each.equals(labels[0]) and set(each) == set(labels[0]) for each in labels[1:]):
        raise InputError("These columns hold the same rows in different orders. Sort the frame, then take its columns.")
