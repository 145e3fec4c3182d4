"""Perceptual hashes of a stack of pictures, by scipy and by the generated package."""

import sys
from collections.abc import Callable
from timeit import repeat

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from phash import lowest_frequencies
from PIL import Image

Bytes = NDArray[np.uint8]


def thumbnails_of(path: str) -> Bytes:
    """Every crop of 32x32 from the picture at half its size, two pixels apart."""
    gray = np.asarray(Image.open(path).convert("L").reduce(2))
    crops = np.lib.stride_tricks.sliding_window_view(gray, (32, 32))[::2, ::2]
    return crops.reshape(-1, 32, 32)[:20_000].copy()


def hashes_of(coefficients: NDArray[np.float64]) -> Bytes:
    """Sets a bit for each coefficient that is over the median, as imagehash does."""
    rows = coefficients.reshape(-1, 64)
    return np.packbits(rows > np.median(rows, axis=1, keepdims=True), axis=1)


def by_scipy(stack: Bytes) -> Bytes:
    return hashes_of(scipy.fft.dctn(stack, axes=(1, 2))[:, :8, :8])


def by_dctgen(stack: Bytes) -> Bytes:
    return hashes_of(lowest_frequencies(stack))


def milliseconds(job: Callable[[Bytes], Bytes], stack: Bytes) -> float:
    return 1000 * min(repeat(lambda: job(stack), number=1, repeat=5))


def main(path: str) -> None:
    stack = thumbnails_of(path)
    equal = np.all(by_scipy(stack) == by_dctgen(stack), axis=1).sum()
    print(f"{equal} of {len(stack)} hashes are the same as scipy's")
    print(f"scipy:  {milliseconds(by_scipy, stack):.1f} ms")
    print(f"dctgen: {milliseconds(by_dctgen, stack):.1f} ms")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python hashes.py PICTURE")
    main(sys.argv[1])
