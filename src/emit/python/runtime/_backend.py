"""A backend for scipy.fft. It serves the calls that match a kernel, and leaves the rest to scipy."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import isclose, pow, prod, sqrt
from operator import index
from typing import Any, NamedTuple

import numpy as np

from ._arguments import Array, DType, Shape, count_workers, resolve_axes
from ._transform import Transform

_TRANSPOSED_TYPE = {1: 1, 2: 3, 3: 2, 4: 4}
_INVERSE_NORM = {"backward": "forward", "ortho": "ortho", "forward": "backward"}


class _Matrix(NamedTuple):
    """One of scipy's forward transforms, but for its size and a factor."""

    wave: str
    type: int
    is_orthogonalized: bool


class _Meaning(NamedTuple):
    """A call of scipy, with any inverse written as the forward transform that it equals."""

    matrix: _Matrix
    norm: str

    def factor(self, n: int) -> float:
        wave, kind, _ = self.matrix
        period = n if kind != 1 else n - 1 if wave == "dct" else n + 1
        power = {"backward": 0, "ortho": -0.5, "forward": -1}[self.norm]
        return pow(2 * period, power)


def _meaning_of(
    wave: str, kind: int, norm: str, is_inverse: bool, orthogonalize: bool | None = None
) -> _Meaning:
    if orthogonalize is None:
        orthogonalize = norm == "ortho"
    has_end_weights = kind in (2, 3) or (wave, kind) == ("dct", 1)
    if is_inverse:
        kind, norm = _TRANSPOSED_TYPE[kind], _INVERSE_NORM[norm]
    return _Meaning(_Matrix(wave, kind, orthogonalize and has_end_weights), norm)


class _Request(NamedTuple):
    x: Array
    axes: Shape
    lengths: Shape
    meaning: _Meaning
    workers: int


class _Step(NamedTuple):
    transform: Transform
    axes: Shape
    factor: float


def _one_axis(
    x: Any,
    type: Any = 2,
    n: Any = None,
    axis: Any = -1,
    norm: Any = None,
    overwrite_x: Any = False,
    workers: Any = None,
    orthogonalize: Any = None,
) -> tuple[Any, ...]:
    """Has the parameters of scipy.fft.dct, and gives them as dctn takes them."""
    return x, type, None if n is None else [n], [axis], norm, workers, orthogonalize


def _many_axes(
    x: Any,
    type: Any = 2,
    s: Any = None,
    axes: Any = None,
    norm: Any = None,
    overwrite_x: Any = False,
    workers: Any = None,
    *,
    orthogonalize: Any = None,
) -> tuple[Any, ...]:
    """Has the parameters of scipy.fft.dctn."""
    return x, type, s, axes, norm, workers, orthogonalize


def _integers(values: Any) -> Shape:
    return tuple(map(index, [values] if np.isscalar(values) else values))


@cache
def _has_orthogonal_dst() -> bool:
    """scipy 1.10 weighs the wrong end of a dst2 or dst3, and a result must not depend on who serves it."""
    from scipy.fft import dst, set_backend

    with set_backend("scipy", only=True):
        return isclose(dst([1.0, 1.0], norm="ortho")[0], sqrt(2))


def _read_request(name: str, args: Sequence[Any], kwargs: dict[str, Any]) -> _Request:
    """Raises an error for any call that is unusual, or that scipy would refuse."""
    from scipy.fft import get_workers

    bind = _many_axes if name.endswith("n") else _one_axis
    x, kind, lengths, axes, norm, workers, orthogonalize = bind(*args, **kwargs)
    # Other arrays, such as torch's, may expect a result of their own kind.
    if type(x) not in (np.ndarray, list, tuple):
        raise TypeError("x is no numpy array")
    if orthogonalize is not None and not isinstance(orthogonalize, bool):
        raise TypeError("orthogonalize is no bool")
    x = np.asarray(x)
    if orthogonalize is not None and x.dtype.kind == "c":
        raise ValueError("scipy ignores orthogonalize for complex input")
    if axes is None:
        axes = range(-(x.ndim if lengths is None else len(_integers(lengths))), 0)
    axes = resolve_axes(_integers(axes), x.ndim)
    lengths = [x.shape[it] for it in axes] if lengths is None else _integers(lengths)
    norm = "backward" if norm is None else norm
    if not axes or len(lengths) != len(axes) or norm not in _INVERSE_NORM:
        raise ValueError("the axes or the norm are not valid")
    wave = "dct" if "dct" in name else "dst"
    meaning = _meaning_of(wave, index(kind), norm, name[0] == "i", orthogonalize)
    if wave == "dst" and meaning.matrix.is_orthogonalized and not _has_orthogonal_dst():
        raise ValueError("this scipy has another matrix")
    threads = get_workers() if workers is None else count_workers(workers)
    return _Request(x, axes, tuple(lengths), meaning, threads)


def _resized(x: Array, axes: Shape, lengths: Shape) -> Array:
    """Cuts the axes to these lengths, or pads them with zeros."""
    wanted = dict(zip(axes, lengths, strict=True))
    shape = tuple(wanted.get(axis, length) for axis, length in enumerate(x.shape))
    if shape == x.shape:
        return x
    cut = x[tuple(map(slice, shape))]
    if shape == cut.shape:
        return cut
    padded = np.zeros(shape, x.dtype)
    padded[tuple(map(slice, cut.shape))] = cut
    return padded


def _result_dtypes(dtype: DType) -> tuple[str, str]:
    """The real type in which scipy would compute, and the type of its result."""
    if dtype.kind not in "buifc" or dtype.char in "gG":
        raise TypeError("no kernel has this precision")
    bits = 32 if dtype.char in "efF" else 64
    real = f"float{bits}"
    return real, f"complex{2 * bits}" if dtype.kind == "c" else real


class Backend:
    """Pass this to scipy.fft.set_backend, or to scipy.fft.register_backend."""

    __ua_domain__ = "numpy.scipy.fft"
    _NAMES = frozenset(
        f"{inverse}{wave}{many}"
        for inverse in ("", "i")
        for wave in ("dct", "dst")
        for many in ("", "n")
    )

    def __init__(self, transforms: Sequence[Transform]) -> None:
        self._offers: dict[
            tuple[_Matrix, Shape, str], list[tuple[Transform, float]]
        ] = {}
        for transform in transforms:
            if transform.scipy is None:
                continue
            wave, kind, norm, is_inverse, gain = transform.scipy
            meaning = _meaning_of(wave, kind, norm, is_inverse)
            for shape in transform.sizes:
                factor = gain * prod(map(meaning.factor, shape))
                for kernel in transform.kernels:
                    key = (meaning.matrix, shape, kernel.precision)
                    self._offers.setdefault(key, []).append((transform, factor))

    def __ua_function__(
        self, method: Callable[..., Any], args: Sequence[Any], kwargs: dict[str, Any]
    ) -> Any:
        if method.__name__ not in self._NAMES:
            return NotImplemented
        try:
            request = _read_request(method.__name__, args, kwargs)
            real, dtype = _result_dtypes(request.x.dtype)
            steps = list(self._steps(request, real))
        except (TypeError, ValueError, KeyError):
            return NotImplemented
        x = _resized(request.x, request.axes, request.lengths)
        result = np.empty(x.shape, dtype)
        is_complex = x.dtype.kind == "c"
        parts = (
            [(x.real, result.real), (x.imag, result.imag)]
            if is_complex
            else [(x, result)]
        )
        factor = prod(step.factor for step in steps)
        for source, out in parts:
            for transform, axes, _ in steps:
                source = transform.run(source, axes, out, request.workers)
            if not isclose(factor, 1, rel_tol=1e-15):
                out *= factor
        return result

    def _steps(self, request: _Request, real: str) -> Iterator[_Step]:
        """Takes one block kernel, or else a kernel for each axis. Raises KeyError if one is missing."""
        _, axes, lengths, meaning, _ = request
        for order in (1, -1):
            if (meaning.matrix, lengths[::order], real) in self._offers:
                yield self._step(meaning, axes[::order], lengths[::order], real)
                return
        for axis, length in zip(axes, lengths, strict=True):
            yield self._step(meaning, (axis,), (length,), real)

    def _step(self, meaning: _Meaning, axes: Shape, shape: Shape, real: str) -> _Step:
        offers = self._offers[meaning.matrix, shape, real]
        wanted = prod(map(meaning.factor, shape))
        steps = [_Step(it, axes, wanted / factor) for it, factor in offers]
        # A factor of 1 saves a pass over the result.
        return min(steps, key=lambda step: abs(step.factor - 1))
