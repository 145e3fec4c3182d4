"""The package of dctgen.config.json, on arrays of every layout."""

import threading
import tracemalloc

import kernels
import numpy as np
import pytest
import scipy.fft

DTYPES = "? u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8".split()


def assert_near(actual, expected):
    assert actual.shape == expected.shape
    tolerance = 4 * np.finfo(actual.dtype).eps * np.abs(expected).max(initial=0)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def scattered(rng, shape, dtype):
    """An array of zeros, with its axes in any order, at any strides and alignment."""
    dtype = np.dtype(dtype)
    order = rng.permutation(len(shape))
    steps = rng.choice([1, 1, 1, -1, 2], len(shape))
    padded = [shape[i] * abs(step) for i, step in zip(order, steps)]
    padded[-1] += rng.choice([0, 0, 3])
    memory = bytearray(int(np.prod(padded)) * dtype.itemsize + 1)
    whole = np.ndarray(padded, dtype, memory, offset=int(rng.random() < 0.2))
    view = whole[tuple(slice(None, None, int(step)) for step in steps)]
    view = view[tuple(slice(shape[i]) for i in order)]
    return view.transpose(np.argsort(order)), memory


@pytest.mark.parametrize("seed", range(400))
def test_any_layout_gives_the_bits_of_a_packed_array(seed):
    rng = np.random.default_rng(seed)
    function, core = [
        (kernels.row, [16]),
        (kernels.row_inverse, [16]),
        (kernels.kept, [10]),
        (kernels.dct2, [3]),
        (kernels.frame, [16]),
        (kernels.block, [4, 8]),
    ][seed % 6]
    outer = list(rng.choice([0, 1, 2, 3, 17, 17, 70, 70], rng.integers(0, 3)))
    ndim = len(outer) + len(core)
    last = tuple(range(len(outer), ndim))
    axes = tuple(int(it) for it in rng.permutation(ndim)[: len(core)])
    dtype = np.dtype(rng.choice(DTYPES + ["f4", "f8"] * 6))
    values = (rng.random(outer + core) * 100).astype(dtype)
    if dtype.kind in "if":
        values -= dtype.type(50)
    real = "f4" if dtype.char in "ef" else "f8"
    expected = np.moveaxis(function(values.astype(real)), last, axes)

    values = np.moveaxis(values, last, axes)
    stored = dtype.newbyteorder() if rng.random() < 0.2 else dtype
    x, _ = scattered(rng, values.shape, stored)
    x[...] = values
    x.flags.writeable = False
    where = axes if len(core) == 2 else axes[0] - ndim * (seed % 2)
    result = function(x, where)
    assert result.dtype == real and result.flags.c_contiguous
    np.testing.assert_array_equal(result, expected)

    out, memory = scattered(rng, expected.shape, real)
    assert function(x, where, out=out, workers=3) is out
    np.testing.assert_array_equal(out, expected)
    if out.shape == x.shape:
        out[...] = x
        np.testing.assert_array_equal(function(out, where, out=out), expected)
    out[...] = 0
    assert not any(memory), "a value outside out was written"


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_values_are_scipys(dtype):
    rng = np.random.default_rng(1)
    x = rng.standard_normal((50, 16)).astype(dtype)
    exact = x.astype(np.longdouble)
    assert_near(kernels.row(x), scipy.fft.dct(exact))
    assert_near(kernels.row_inverse(x), scipy.fft.idct(exact))
    assert_near(kernels.dct2(x[:, :8]), scipy.fft.dct(exact[:, :8]) / 2)
    kept = scipy.fft.dct(exact[:, :10])[:, :3] / 2 * [1, -2, 0.5]
    assert_near(kernels.kept(x[:, :10]), kept)
    blocks = scipy.fft.dctn(exact.reshape(-1, 4, 8), axes=(1, 2), norm="ortho")
    assert_near(kernels.block(x.reshape(-1, 4, 8)), blocks)
    assert kernels.kept_inverse(x[:, :3]).shape == (50, 10)
    assert_near(kernels.row(x.tolist()), scipy.fft.dct(exact))


def test_every_float16_is_read_exactly():
    x = np.zeros((65536, 2), "f2")
    x[:, 0] = np.arange(65536, dtype="u2").view("f2")
    with np.errstate(invalid="ignore"):
        np.testing.assert_array_equal(kernels.dct2(x), kernels.dct2(x.astype("f4")))


def test_stored_types_and_a_quantiser():
    rng = np.random.default_rng(2)
    pixels = rng.integers(0, 256, (40, 8, 8), dtype="u1")
    quant = rng.integers(1, 9, (8, 8))
    coefficients = kernels.jpeg(pixels, quant)
    exact = scipy.fft.dctn(pixels - 128.0, axes=(1, 2), norm="ortho") / quant
    assert coefficients.dtype == "i2"
    assert np.abs(coefficients - exact).max() < 0.501
    restored = kernels.jpeg_inverse(coefficients, quant.T.copy().T)
    exact = scipy.fft.idctn(coefficients * quant, axes=(1, 2), norm="ortho") + 128
    assert restored.dtype == "u1"
    assert np.abs(restored - exact.clip(0, 255)).max() < 0.501
    listed = kernels.jpeg(pixels.tolist(), quant.ravel().tolist())
    np.testing.assert_array_equal(listed, coefficients)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("workers", [2, 7, -1])
def test_workers_change_no_bit(axis, workers):
    x = np.random.default_rng(3).random((20011, 16), "f4")
    x = x if axis else x.T.copy()
    for it in (x, x.astype("f2")):
        alone = kernels.row(it, axis)
        np.testing.assert_array_equal(kernels.row(it, axis, workers=workers), alone)


def test_a_large_kernel_runs_in_a_thread_with_a_small_stack():
    x = np.random.default_rng(4).random((5, 16384))
    results = []
    before = threading.stack_size(128 * 1024)
    try:
        thread = threading.Thread(
            target=lambda: results.extend([kernels.long(x), kernels.long(x, workers=2)])
        )
        thread.start()
        thread.join()
    finally:
        threading.stack_size(before)
    assert_near(results[0], scipy.fft.dct(x.astype(np.longdouble), 4) / 2)
    np.testing.assert_array_equal(results[1], results[0])


def test_other_threads_run_during_a_transform():
    # Each row is seen through a stride of 0, so this is long work in little memory.
    x = np.broadcast_to(np.ones(16384), (3000, 16384))
    out = np.lib.stride_tricks.as_strided(np.zeros(16384), x.shape, (0, 8))
    thread = threading.Thread(target=kernels.long, args=(x,), kwargs={"out": out})
    thread.start()
    # With the GIL held, the last row would be written before this thread could run again.
    rewritten = 0
    while thread.is_alive() and rewritten < 2:
        if out[0, 0] != 0:
            out[0, 0] = 0
            rewritten += 1
    thread.join()
    assert rewritten == 2


def test_no_array_is_copied():
    x = np.ones((100_000, 32), ">i2")[:, ::2]
    out = np.empty(x.shape)
    tracemalloc.start()
    kernels.row(x, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 and out[-1, 0] == 32


def test_views_of_one_buffer_work_unless_they_overlap():
    memory = np.random.default_rng(5).random((40, 32))
    expected = kernels.row(memory[:, :16])
    kernels.row(memory[:, :16], out=memory[:, 16:])
    np.testing.assert_array_equal(memory[:, 16:], expected)
    kernels.row(memory[:, :16], out=memory[:, :16])
    np.testing.assert_array_equal(memory[:, :16], expected)
    with pytest.raises(ValueError, match="share no memory"):
        kernels.row(memory[:-1, :16], out=memory[1:, :16])


X, BYTES, ONES = np.zeros((2, 16)), np.zeros((8, 8), "u1"), np.ones((8, 8))


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: kernels.row(X, 0), ValueError, "16 values along axis 0, not 2"),
        (lambda: kernels.dct2(X), ValueError, "2, 3, 4 or 8 values"),
        (lambda: kernels.block(X), ValueError, "4x8 values"),
        (lambda: kernels.block(X[0]), ValueError, "2 or more axes"),
        (lambda: kernels.block(X, (0, -2)), ValueError, "must differ"),
        (lambda: kernels.block(X, (0,)), ValueError, "must name 2"),
        (lambda: kernels.row(1.0), ValueError, "1 or more axes"),
        (lambda: kernels.row(X, 2), ValueError, "from -2 to 1"),
        (lambda: kernels.row(X, 1.0), TypeError, "integer"),
        (lambda: kernels.row(X + 1j), TypeError, "must be real"),
        (lambda: kernels.row(X.astype(str)), TypeError, "must be real"),
        (lambda: kernels.row(X, workers=0), ValueError, "workers must be"),
        (lambda: kernels.row(X, out=X.tolist()), TypeError, "numpy array"),
        (lambda: kernels.row(X, out=X.astype("f4")), TypeError, "dtype float64"),
        (lambda: kernels.row(X, out=X[0]), ValueError, r"shape \(2, 16\)"),
        (lambda: kernels.row(X, out=np.broadcast_to(0.0, X.shape)), ValueError, "writ"),
        (lambda: kernels.jpeg(ONES, ONES), TypeError, "dtype uint8"),
        (lambda: kernels.jpeg([[256] * 8] * 8, ONES), ValueError, "0 to 255"),
        (lambda: kernels.jpeg(BYTES, ONES / 2), ValueError, "whole numbers"),
        (lambda: kernels.jpeg(BYTES, ONES[0]), ValueError, r"shape \(8, 8\)"),
        (lambda: kernels.frame_stream()(X[0]), ValueError, "must be 8, not 16"),
        (lambda: kernels.frame_stream()(X), ValueError, "one axis"),
        (lambda: kernels.mp3_stream()(X[0], 6, 18), ValueError, "12 values"),
    ],
)
def test_a_bad_call_says_what_was_expected(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_stream_keeps_its_state_until_it_is_reset():
    frames = np.random.default_rng(6).random((9, 8), "f4")
    encode, decode = kernels.frame_stream(), kernels.frame_inverse_stream()
    coefficients = np.array([encode(it) for it in frames])
    assert_near(coefficients[1], kernels.frame(frames[:2].ravel().astype("f8")))
    assert_near(np.array([decode(it) for it in coefficients])[1:], frames[:-1])
    encode.reset()
    np.testing.assert_array_equal(encode(frames[0]), coefficients[0])


def test_a_stream_switches_sizes():
    sizes = [18, 18, 6, 6, 18, 6, 18]
    rng = np.random.default_rng(7)
    steps = [(rng.random((a + b) // 2), a, b) for a, b in zip(sizes, sizes[1:])]
    encode, decode = kernels.mp3_stream(), kernels.mp3_inverse_stream()
    restored = np.concatenate([decode(encode(*step)) for step in steps])
    assert_near(restored, np.concatenate([step[0] for step in steps[:-1]]))
    with pytest.raises(ValueError, match="the last next_n, 18"):
        encode(np.zeros(6), 6, 6)
