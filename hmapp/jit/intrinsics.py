"""Processor instructions for kernels, as the plain Python that each stands for.

Lanes are sixteen 16-bit numbers as one value; LLVM picks the vector instructions.
"""

from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from hmapp.jit.arrays import ShortGrid

LANES = 16
SATURATED = 0xFFFF

BY_ADDRESS: WeakValueDictionary[int, Any] = WeakValueDictionary()  # while nothing is compiled


def load_lanes(table: ShortGrid, row: int) -> Any:
    """A row of a table that is LANES wide."""
    return np.array(table[row], int)


def store_lanes(table: ShortGrid, row: int, lanes: Any) -> None:
    table[row] = lanes


def relax_lanes(own: Any, other: Any, step: int) -> Any:
    """min(own, other + step) in each lane, where the sum stops at SATURATED."""
    return np.minimum(own, other + step)


def lanes_differ(one: Any, other: Any) -> bool:
    return bool((one != other).any())


def trailing_zeros(word: int) -> int:
    """The word must not be 0."""
    return (word & -word).bit_length() - 1


def call_address(function: int, state: int, argument: int) -> int:
    """Call the kernel at one address with the Struct at another."""
    return BY_ADDRESS[function](BY_ADDRESS[state], argument)
