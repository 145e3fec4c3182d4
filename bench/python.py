"""Times the package that bench/python.ts builds, against scipy and ducc0, with the allocation of each result."""

import resource
from collections.abc import Callable
from functools import partial
from timeit import Timer

import ducc0
import kernels
import numpy as np
import scipy.fft

CASES = [
    ("1000 blocks of 8x8", kernels.dct2_8x8, (1000, 8, 8), (1, 2)),
    ("1000 rows of 40", kernels.dct2_40, (1000, 40), (1,)),
    ("1000 columns of 40", kernels.dct2_40, (40, 1000), (0,)),
    ("200 rows of 1024", kernels.dct2_1024, (200, 1024), (1,)),
    ("200 columns of 1024", kernels.dct2_1024, (1024, 200), (0,)),
    ("20 rows of 257", kernels.dct2_257, (20, 257), (1,)),
    ("20 rows of 1013", kernels.dct2_1013, (20, 1013), (1,)),
    ("20 rows of 4093", kernels.dct2_4093, (20, 4093), (1,)),
    ("a picture of 1080x1920", kernels.dct2_1080x1920, (1080, 1920), (0, 1)),
    ("one call on 32 values", kernels.dct2_32, (32,), (0,)),
]


def least_seconds(calls: list[Callable[[], object]]) -> list[float]:
    """The calls take turns, so that a change in the machine's speed touches them alike."""
    timers = [Timer(call) for call in calls]
    counts = [max(1, int(0.005 / min(it.repeat(3, 1)))) for it in timers]
    rounds = [[it.timeit(n) / n for it, n in zip(timers, counts)] for _ in range(15)]
    return [min(times) for times in zip(*rounds)]


def extra_kibibytes() -> int:
    """How far a million strided rows of integers raise the process's peak memory."""
    x = np.ones((1_000_000, 64), np.int16)[:, ::2]
    out = np.ones(x.shape)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    kernels.dct2_32(x, out=out)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before


def main() -> None:
    print(f"scipy {scipy.__version__}, ducc0 {ducc0.__version__}\n")
    print("| Work | Type | µs | Speed over scipy | Over ducc0 |")
    print("| --- | --- | ---: | ---: | ---: |")
    for name, function, shape, axes in CASES:
        for dtype in ("float32", "float64"):
            x = np.random.default_rng(0).random(shape).astype(dtype)
            is_block = len(axes) == 2
            ours, *peers = least_seconds(
                [
                    partial(function, x, axes if is_block else axes[0]),
                    partial(scipy.fft.dctn, x, axes=axes)
                    if is_block
                    else partial(scipy.fft.dct, x, axis=axes[0]),
                    partial(ducc0.fft.dct, x, 2, axes),
                ]
            )
            ratios = " | ".join(f"{peer / ours:.1f}" for peer in peers)
            print(f"| {name} | {dtype} | {1e6 * ours:.1f} | {ratios} |")
    print(f"\nA million rows with out take {extra_kibibytes()} KiB more memory.")


if __name__ == "__main__":
    main()
