"""The index= argument."""

from typing import Any

import numpy as np

from triterm.arithmetic.errors import shown
from triterm.arithmetic.limits import integer, require_memory


class Selection:
    """Which of size eigenvalues are asked for: indices, sorted and distinct, and the order in which to return them."""

    def __init__(self, index: Any, size: int) -> None:
        if index is None or isinstance(index, slice):
            try:
                index = range(size)[slice(None) if index is None else index]
            except TypeError:
                raise TypeError(f"index must be a slice of integers, not {shown(index)}") from None
        asked: Any
        if isinstance(index, range):
            for end in (index[0], index[-1]) if index else ():
                integer(end, "index", -size, size - 1)
            require_memory(80 * len(index), f"{len(index):,} eigenvalues")
            asked = np.arange(index.start, index.stop, index.step, dtype=np.int64)
        else:
            entries = np.array(index, dtype=object)
            checked = [integer(entry, "index", -size, size - 1) for entry in entries.flat]
            asked = np.array(checked, dtype=np.int64).reshape(entries.shape)
        self.shape = asked.shape
        if isinstance(index, range) and index.step > 0 and index.start >= 0:
            self.indices, self.order = asked, np.arange(len(asked))
        else:
            self.indices, self.order = np.unique(asked.reshape(-1) % max(size, 1), return_inverse=True)

    def of(self, positions: list[int]) -> tuple[Any, list[int], Any]:
        """The distinct indices at some positions of the result, as numpy.unique gives them."""
        indices, first, order = np.unique(self.indices[self.order[positions]], return_index=True, return_inverse=True)
        return indices, first.tolist(), order.tolist()
