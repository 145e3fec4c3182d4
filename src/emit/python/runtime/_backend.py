"""A backend for scipy.fft. It serves the calls that match a kernel, and leaves the rest to scipy."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from importlib import import_module
from math import isclose, pow, prod, sqrt
from operator import index
from types import ModuleType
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


class _Call(NamedTuple):
    """All that decides how a call of scipy is served."""

    name: str
    dtype: DType
    shape: Shape
    type: int
    lengths: Shape | None
    axes: Shape | None
    norm: str
    orthogonalize: bool | None


class _Request(NamedTuple):
    axes: Shape
    lengths: Shape
    meaning: _Meaning


class _Step(NamedTuple):
    transform: Transform
    axes: Shape
    factor: float


class _Plan(NamedTuple):
    steps: list[_Step]
    shape: Shape
    factor: float
    """What is left to multiply the result by."""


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


def _integers(values: Any) -> Shape | None:
    if values is None:
        return None
    is_list = type(values) in (list, tuple) or not np.isscalar(values)
    return tuple(map(index, values if is_list else [values]))


@cache
def _scipy() -> ModuleType:
    """scipy is optional, so it is imported only once it calls the backend."""
    return import_module("scipy.fft")


@cache
def _has_orthogonal_dst() -> bool:
    """scipy 1.10 weighs the wrong end of a dst2 or dst3, and a result must not depend on who serves it."""
    with _scipy().set_backend("scipy", only=True):
        return isclose(_scipy().dst([1.0, 1.0], norm="ortho")[0], sqrt(2))


def _read_call(
    name: str, args: Sequence[Any], kwargs: dict[str, Any]
) -> tuple[Array, _Call, int]:
    """Gives the array, the rest of the call, and the number of threads."""
    bind = _many_axes if name.endswith("n") else _one_axis
    x, kind, lengths, axes, norm, workers, orthogonalize = bind(*args, **kwargs)
    # Other arrays, such as torch's, may expect a result of their own kind.
    if type(x) not in (np.ndarray, list, tuple):
        raise TypeError("x is no numpy array")
    if orthogonalize is not None and not isinstance(orthogonalize, bool):
        raise TypeError("orthogonalize is no bool")
    x = np.asarray(x)
    call = _Call(
        name,
        x.dtype,
        x.shape,
        index(kind),
        _integers(lengths),
        _integers(axes),
        "backward" if norm is None else norm,
        orthogonalize,
    )
    return (
        x,
        call,
        _scipy().get_workers() if workers is None else count_workers(workers),
    )


def _resolve(call: _Call) -> _Request:
    """Raises an error for any call that is unusual, or that scipy would refuse."""
    name, dtype, shape, kind, lengths, given_axes, norm, orthogonalize = call
    if orthogonalize is not None and dtype.kind == "c":
        raise ValueError("scipy ignores orthogonalize for complex input")
    last_axes = range(-len(shape if lengths is None else lengths), 0)
    axes = resolve_axes(last_axes if given_axes is None else given_axes, len(shape))
    if lengths is None:
        lengths = tuple(shape[it] for it in axes)
    if not axes or len(lengths) != len(axes) or norm not in _INVERSE_NORM:
        raise ValueError("the axes or the norm are not valid")
    wave = "dct" if "dct" in name else "dst"
    meaning = _meaning_of(wave, kind, norm, name[0] == "i", orthogonalize)
    if wave == "dst" and meaning.matrix.is_orthogonalized and not _has_orthogonal_dst():
        raise ValueError("this scipy has another matrix")
    return _Request(axes, lengths, meaning)


def _resized(x: Array, shape: Shape) -> Array:
    """Cuts the axes to these lengths, or pads them with zeros."""
    if shape == x.shape:
        return x
    cut = x[tuple(map(slice, shape))]
    if shape == cut.shape:
        return cut
    padded = np.zeros(shape, x.dtype)
    padded[tuple(map(slice, cut.shape))] = cut
    return padded


def _precision_of(dtype: DType) -> str:
    """The real type in which scipy would compute."""
    if dtype.kind not in "buifc" or dtype.char in "gG":
        raise TypeError("no kernel has this precision")
    return "float32" if dtype.char in "efF" else "float64"


def _apply(plan: _Plan, x: Array, out: Array | None, threads: int) -> Array:
    for transform, axes, _ in plan.steps:
        x = out = transform.run(x, axes, out, threads)
    if plan.factor != 1:
        x *= plan.factor
    return x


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
        self.missed: set[str] = set()
        """The dctgen flags of each kernel that a call wanted, and the package lacks."""
        # Planning takes longer than scipy's own short transforms do.
        self._plan = lru_cache(maxsize=256)(self._make_plan)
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
            x, call, threads = _read_call(method.__name__, args, kwargs)
            plan = self._plan(call)
        except (TypeError, ValueError):
            return NotImplemented
        if plan is None:
            return NotImplemented
        x = _resized(x, plan.shape)
        if x.dtype.kind != "c":
            return _apply(plan, x, None, threads)
        result = np.empty(x.shape, x.dtype.char)
        _apply(plan, x.real, result.real, threads)
        _apply(plan, x.imag, result.imag, threads)
        return result

    def _make_plan(self, call: _Call) -> _Plan | None:
        try:
            request, real = _resolve(call), _precision_of(call.dtype)
        except (TypeError, ValueError, KeyError):
            return None
        try:
            steps = list(self._steps(request, real))
        except KeyError:
            kind = f"{request.meaning.matrix.wave}{call.type}"
            is_block = len(request.lengths) == 2
            sizes = ["{}x{}".format(*request.lengths)] if is_block else request.lengths
            self.missed |= {f"--n {n} --type {kind} --norm {call.norm}" for n in sizes}
            return None
        wanted = dict(zip(request.axes, request.lengths, strict=True))
        shape = tuple(wanted.get(axis, it) for axis, it in enumerate(call.shape))
        factor = prod(step.factor for step in steps)
        return _Plan(steps, shape, 1 if isclose(factor, 1, rel_tol=1e-15) else factor)

    def _steps(self, request: _Request, real: str) -> Iterator[_Step]:
        """Takes one block kernel, or else a kernel for each axis. Raises KeyError if one is missing."""
        axes, lengths, meaning = request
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
