"""A transform over numpy arrays: it picks a kernel by dtype, and a size by shape."""

from collections.abc import Sequence
from functools import lru_cache
from math import prod
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import (
    Array,
    DType,
    Shape,
    as_integers,
    check_out,
    count_workers,
    either,
    resolve_axes,
)


class Kernel(NamedTuple):
    """The C code for one precision."""

    number: int
    """Its place in the table of entries.c."""
    precision: str
    reads: str
    writes: str


class Size(NamedTuple):
    """The shapes of one transform's input and output."""

    n: int
    reads: Shape
    writes: Shape


class ScipyCall(NamedTuple):
    """The call of scipy.fft whose result, times the factor, is the transform's."""

    wave: Literal["dct", "dst"]
    type: int
    norm: str
    is_inverse: bool
    factor: float


class _Plan(NamedTuple):
    arguments: tuple[int, int, int, int]
    """The first arguments of _native.transform."""
    shape: Shape
    dtype: DType
    kernel: Kernel


class Transform:
    def __init__(
        self,
        kernels: Sequence[Kernel],
        sizes: Sequence[Size],
        scipy: ScipyCall | None = None,
    ) -> None:
        self.kernels = kernels
        self.sizes = {size.reads: size for size in sizes}
        self.scipy = scipy
        self._in_dtype = np.dtype(kernels[0].reads)
        self._takes_floats = self._in_dtype.kind == "f"
        # Planning takes longer than a short transform does.
        self._plan = lru_cache(maxsize=64, typed=True)(self._make_plan)

    def as_input(self, x: ArrayLike) -> Array:
        """A list has no dtype of its own, so its values need only fit."""
        if self._takes_floats or not isinstance(x, list | tuple):
            return np.asarray(x)
        return as_integers("x", x, self._in_dtype, np.iinfo(self._in_dtype).min)

    def kernel_for(self, dtype: DType) -> Kernel:
        if not self._takes_floats:
            if not np.can_cast(dtype, self._in_dtype):
                raise TypeError(f"x must have the dtype {self._in_dtype}, not {dtype}")
        elif dtype.kind not in "buif" or dtype.char == "g":
            raise TypeError(f"x must be real, in 64 bits at most, not {dtype}")
        # This is scipy's rule: float16 and float32 give float32, and the rest float64.
        return self.kernels[0 if dtype.char in "ef" else -1]

    def size_for(self, reads: Shape, axes: Shape) -> Size:
        if reads in self.sizes:
            return self.sizes[reads]
        expected = either([_by(shape) for shape in self.sizes])
        place = f"axis {axes[0]}" if len(axes) == 1 else f"axes {axes}"
        raise ValueError(
            f"x must have {expected} values along {place}, not {_by(reads)}"
        )

    def _make_plan(self, dtype: DType, shape: Shape, *given_axes: int) -> _Plan:
        kernel = self.kernel_for(dtype)
        sides = len(next(iter(self.sizes)))
        if len(given_axes) != sides:
            raise ValueError(f"axes must name {sides} axes, not {len(given_axes)}")
        axes = resolve_axes(given_axes, len(shape))
        size = self.size_for(tuple(shape[axis] for axis in axes), axes)
        lengths = dict(zip(axes, size.writes, strict=True))
        return _Plan(
            (kernel.number, size.n, axes[0] if sides == 2 else -1, axes[-1]),
            tuple(lengths.get(axis, length) for axis, length in enumerate(shape)),
            np.dtype(kernel.writes),
            kernel,
        )

    def run(
        self,
        x: ArrayLike,
        axes: Sequence[int],
        out: Array | None,
        workers: int | None,
        quant: tuple[ArrayLike, Shape] | None = None,
    ) -> Array:
        """`quant` holds the caller's divisors, and the shape that they must have."""
        array = x if type(x) is np.ndarray else self.as_input(x)
        plan = self._plan(array.dtype, array.shape, *axes)
        (number, n, row_axis, column_axis), shape, dtype, kernel = plan
        threads = 1 if workers is None else count_workers(workers)
        table = None if quant is None else _prepare(kernel, *quant)
        if out is None:
            out = np.empty(shape, dtype)
        else:
            check_out(out, array, shape, dtype)
        _native.transform(number, n, row_axis, column_axis, threads, array, out, table)
        return out


def _by(shape: Shape) -> str:
    return "x".join(map(str, shape))


def _prepare(kernel: Kernel, quant: ArrayLike, shape: Shape) -> Array:
    divisors = as_integers("quant", quant, np.dtype(np.uint16), 0)
    if divisors.shape not in (shape, (prod(shape),)):
        raise ValueError(f"quant must have the shape {shape}, not {divisors.shape}")
    table = np.empty(divisors.size, kernel.precision)
    _native.prepare(kernel.number, divisors.ravel(), table)
    return table
