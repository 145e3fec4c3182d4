"""Checks what callers pass, and says what was expected."""

import os
from collections.abc import Sequence
from operator import index
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]
Shape: TypeAlias = tuple[int, ...]

# numpy's exact test for overlap can take exponential time. This bounds it.
_OVERLAP_EFFORT = 100_000


def either(choices: Sequence[object]) -> str:
    """Lists choices as "a, b or c"."""
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last


def as_integers(name: str, values: ArrayLike, dtype: DType, lowest: int) -> Array:
    """Converts to an integer type, if that changes no value."""
    array = np.asarray(values)
    highest = np.iinfo(dtype).max
    expected = f"{name} must hold whole numbers from {lowest} to {highest}"
    if array.dtype.kind not in "buif":
        raise TypeError(f"{expected}, not {array.dtype}")
    if not np.all((lowest <= array) & (array <= highest)) or np.any(array % 1):
        raise ValueError(expected)
    return array.astype(dtype)


def resolve_axes(axes: Sequence[int], ndim: int) -> Shape:
    """Counts each axis from the first."""
    if ndim < len(axes):
        raise ValueError(f"x must have {len(axes)} or more axes, not {ndim}")
    for axis in axes:
        if not -ndim <= index(axis) < ndim:
            raise ValueError(f"an axis must be from {-ndim} to {ndim - 1}, not {axis}")
    resolved = tuple(index(axis) % ndim for axis in axes)
    if len(set(resolved)) < len(resolved):
        raise ValueError(f"the axes must differ, and {tuple(axes)} do not")
    return resolved


def count_workers(workers: int) -> int:
    """Follows scipy, where -1 is every processor and -2 all but one."""
    if index(workers) > 0:
        return index(workers)
    # Counting them takes longer than a short transform does.
    processors = os.cpu_count() or 1
    if index(workers) == 0 or workers < -processors:
        raise ValueError(
            f"workers must be positive, or from -1 to {-processors}, not {workers}"
        )
    return processors + 1 + index(workers)


def check_out(out: Array, x: Array, shape: Shape, dtype: DType) -> None:
    """Refuses an `out` that could not take the result for this `x`."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a numpy array, not {type(out).__name__}")
    if out.dtype != dtype:
        raise TypeError(f"out must have the dtype {dtype}, not {out.dtype}")
    if out.shape != shape:
        raise ValueError(f"out must have the shape {shape}, not {out.shape}")
    if not out.flags.writeable:
        raise ValueError("out must be writable")
    if out is not x and np.may_share_memory(x, out) and _overlap_in_part(x, out):
        raise ValueError("out must be x itself, or share no memory with it")


def _overlap_in_part(x: Array, out: Array) -> bool:
    def layout(array: Array) -> tuple[object, ...]:
        return array.ctypes.data, array.shape, array.strides, array.itemsize

    if layout(x) == layout(out):
        return False
    try:
        return np.shares_memory(x, out, _OVERLAP_EFFORT)  # type: ignore[arg-type, unused-ignore]
    except RuntimeError:
        return True
