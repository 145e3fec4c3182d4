from typing import Any, TypeAlias

from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]

def transform(
    kernel: int,
    n: int,
    row_axis: int,
    column_axis: int,
    workers: int,
    x: _Array,
    out: _Array,
    table: _Array | None,
    /,
) -> int: ...
def prepare(kernel: int, divisors: _Array, table: _Array, /) -> int: ...
def stream(
    kernel: int, n: int, next_n: int, x: _Array, out: _Array, state: _Array, /
) -> int: ...
def state_bytes(kernel: int, /) -> int: ...
