"""Array types, and ragged lists packed into flat arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.uint32]
Integers = NDArray[np.int64]
# Kernels cast an index, to be compiled only once or to skip the check for a negative one.
Whole = int | np.int64 | np.uint64


def starts_of(lengths: Sequence[int] | Integers) -> Integers:
    """Offsets such that packed list `k` is `flat[starts[k]:starts[k + 1]]`."""
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(np.asarray(lengths, dtype=np.int64), out=starts[1:])
    return starts
