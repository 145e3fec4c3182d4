"""The backend against scipy itself, on seeded random calls."""

import kernels
import numpy as np
import pytest
import scipy.fft


def ours_alone(function, *args, **kwargs):
    """The result, or None if the backend leaves the call to scipy."""
    with scipy.fft.set_backend(kernels.scipy_backend, only=True):
        try:
            return function(*args, **kwargs)
        except NotImplementedError:
            return None


def random_call(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    name = pick("", "i") + pick("dct", "dct", "dst") + pick("", "n")
    shape = [pick(4, 4, 8, 8, 8, 3, 16, 0) for _ in range(pick(1, 2, 2, 3))]
    dtype = pick("f4", "f4", "f8", "f8", "f2", "i2", "?", "c8", "c16", ">f4", "g", "O")
    x = 9 * rng.standard_normal(shape)
    x = (x + 1j * x[::-1] if dtype[0] == "c" else x).astype(dtype)
    options = {
        "type": pick(1, 2, 2, 3, 3, 4, 5, 2.0),
        "norm": pick(None, "backward", "ortho", "ortho", "forward", "other"),
        "orthogonalize": pick(None, True, False, 1),
        "overwrite_x": pick(True, False),
        "workers": pick(None, 1, 2, -1, 0, -9999),
    }
    if name.endswith("n"):
        options["axes"] = pick(None, 0, (0,), (1, 0), (-2, -1), (0, 0), (), (7,))
        options["s"] = pick(None, 4, (8,), (4, 8), (8, 4), (-1, 4), (0, 4), (4.0,))
    else:
        options["axis"] = pick(0, -1, 1, 5, None)
        options["n"] = pick(None, 4, 8, 16, 0, -1, 4.5)
    given = {key: it for key, it in options.items() if rng.random() < 0.4}
    return getattr(scipy.fft, name), pick(x, x, x.T, x.tolist()), given


def test_a_call_gives_scipys_result_or_is_left_to_scipy():
    rng = np.random.default_rng(1)
    served = set()
    for _ in range(12_000):
        function, x, options = random_call(rng)
        before = np.array(x)
        result = ours_alone(function, x, **options)
        if result is None:
            continue
        np.testing.assert_array_equal(x, before)
        expected = function(before, **options)
        call = (function.__name__, before.shape, before.dtype, options)
        assert (result.dtype, result.shape) == (expected.dtype, expected.shape), call
        peak = np.abs(expected).max(initial=0)
        error = np.abs(result - expected).max(initial=0)
        assert error <= 6 * np.finfo(result.dtype).eps * peak, call
        served.add((function.__name__, options.get("type", 2), options.get("norm")))
    assert len(served) > 60


@pytest.mark.parametrize(
    "name, shape, options",
    [
        ("dct", (5, 16), {}),
        ("dct", (16, 5), {"axis": 0, "norm": "forward"}),
        ("dct", (16,), {"type": 3}),
        ("idct", (20,), {"n": 16}),
        ("dct", (9,), {"n": 16}),
        ("dctn", (8, 4), {"norm": "ortho"}),
        ("idctn", (16, 3, 8), {}),
    ],
)
@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "u1"])
def test_a_call_that_matches_a_kernel_is_served(name, shape, options, dtype):
    x = np.ones(shape, dtype)
    assert ours_alone(getattr(scipy.fft, name), x, **options) is not None


def test_other_calls_reach_scipy():
    with scipy.fft.set_backend(kernels.scipy_backend):
        assert scipy.fft.fft([1, 1])[0] == 2
        assert scipy.fft.dct(np.ones(7))[0] == pytest.approx(14)
        assert scipy.fft.dct(np.ones(16384, "f4"), 4).dtype == "f4"
        with pytest.raises(ValueError):
            scipy.fft.dct(np.ones(16), norm="other")


def test_the_backend_names_the_kernels_that_it_lacks():
    kernels.scipy_backend.missed.clear()
    with scipy.fft.set_backend(kernels.scipy_backend):
        scipy.fft.dct(np.ones(16))
        scipy.fft.idct(np.ones((2, 101)), 3, norm="ortho")
        scipy.fft.dctn(np.ones((101, 103)))
    assert kernels.scipy_backend.missed == {
        "--n 101 --type dct3 --norm ortho",
        "--n 101x103 --type dct2 --norm backward",
    }
