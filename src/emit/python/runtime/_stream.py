"""Streams of windowed frames. Each keeps the overlap between one frame and the next."""

from operator import index

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Array, either
from ._transform import Kernel, Size, Transform


class _Stream:
    def __init__(self, transform: Transform) -> None:
        self._transform = transform
        self._sizes = {size.n: size for size in transform.sizes.values()}
        self.reset()

    def reset(self) -> None:
        """Starts a new signal. Its first frame decides the precision."""
        self._started: tuple[Kernel, Array] | None = None

    def _as_frame(self, x: ArrayLike) -> Array:
        frame = self._transform.as_input(x)
        self._transform.kernel_for(frame.dtype)
        if frame.ndim != 1:
            raise ValueError(f"x must have one axis, not {frame.ndim}")
        return frame

    def _step(self, frame: Array, n: int, next_n: int, most: int) -> tuple[Array, int]:
        """Returns the output in a buffer of `most` values, and the C result."""
        if self._started is None:
            kernel = self._transform.kernel_for(frame.dtype)
            self._started = kernel, np.zeros(_native.state_bytes(kernel.number), "u1")
        kernel, state = self._started
        out = np.empty(most, kernel.writes)
        packed = np.array(frame, kernel.reads)
        return out, _native.stream(kernel.number, n, next_n, packed, out, state)

    def _size_of(self, name: str, n: int) -> Size:
        if index(n) not in self._sizes:
            raise ValueError(f"{name} must be {either(list(self._sizes))}, not {n}")
        return self._sizes[index(n)]


class Encoder(_Stream):
    """Takes n new samples at each call, and gives a frame's coefficients."""

    def __call__(self, x: ArrayLike) -> Array:
        frame = self._as_frame(x)
        size = self._size_of("the length of x", len(frame))
        return self._step(frame, size.n, size.n, size.writes[0])[0]


class SwitchingEncoder(_Stream):
    """Takes the samples from one frame's centre to the next, and gives n coefficients."""

    def reset(self) -> None:
        super().reset()
        self._promised: int | None = None

    def __call__(self, x: ArrayLike, n: int, next_n: int) -> Array:
        """`x` has (n + next_n)/2 samples. `next_n` must be the `n` of the next call."""
        frame = self._as_frame(x)
        n, next_n = self._size_of("n", n).n, self._size_of("next_n", next_n).n
        if self._promised not in (None, n):
            raise ValueError(f"n must be the last next_n, {self._promised}, not {n}")
        if len(frame) != (n + next_n) // 2:
            raise ValueError(
                f"x must have {(n + next_n) // 2} values, not {len(frame)}"
            )
        self._promised = next_n
        return self._step(frame, n, next_n, n)[0]


class Decoder(_Stream):
    """Takes a frame's coefficients at each call, and gives the samples that are finished."""

    def __call__(self, x: ArrayLike) -> Array:
        frame = self._as_frame(x)
        n = self._transform.size_for(frame.shape, (0,)).n
        samples, count = self._step(frame, n, n, max(self._sizes))
        # Only a family's count varies, and only its C function returns one.
        return samples[:count] if len(self._sizes) > 1 else samples
