import functools
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qvolt
from qvolt import Qtt

K = np.arange(256)
A, B = 2 + np.sin(K / 20), np.exp(0.1j * K) / (1 + K / 50)


@pytest.fixture(scope="module")
def a():
    return Qtt.from_array(A)


@pytest.fixture(scope="module")
def b():
    return Qtt.from_array(B)


def close(vector, expected):
    assert_allclose(vector, expected, rtol=0, atol=1e-10 * np.abs(expected).max())


def test_the_cores_multiply_to_the_entries(a, b):
    assert (a.bits, a.size, a.max_rank, a.dtype, b.dtype) == (8, 256, 3, float, complex)
    slices = (core[:, 77 >> bit & 1, :] for bit, core in enumerate(b.cores))
    assert functools.reduce(np.matmul, slices).item() == pytest.approx(B[77])
    close(Qtt(np.ascontiguousarray(core) for core in b.cores), B)
    close(Qtt([[[[1], [2]]], [[[1], [10]]]]), [1, 2, 10, 20])
    close(b[[5, -1]], B[[5, -1]])
    close(a[200:3:-9], A[200:3:-9])


def test_any_values_compress_with_padding():
    noise = np.random.default_rng(0).normal(size=100)
    close(Qtt.from_array(noise), np.pad(noise, (0, 28)))
    with pytest.raises(qvolt.SolverError, match="rank 2"):
        Qtt.from_array(noise, max_rank=2)


def test_arithmetic(a, b):
    close(a + b, A + B)
    close(1 - a - np.float64(2) * b + 1j, 1 - A - 2 * B + 1j)
    close(a * b / 4, A * B / 4)
    close(b / a, B / A)
    close(b.conj().imag + b.real, B.real - B.imag)
    close(a.shift(3).reverse().resize(7), np.pad(A, (3, 0))[:256][::-1][:128])
    close(b.cumulative_sum(), np.cumsum(B))
    close([b.dot(a), b.sum(), b.norm()], [np.vdot(B, A), B.sum(), np.linalg.norm(B)])
    assert ((a + a).max_rank, (a + a).round().max_rank) == (6, 3)


def test_closed_forms():
    close(Qtt.constant(8, 2) + Qtt.spike(8, 7, 3j), 2 + 3j * (K == 7))
    close(Qtt.exponential(8, -0.01j), np.exp(-0.01j * K))
    close(Qtt.polynomial(8, [1, 0, 2]), 1 + 2 * (K / 256) ** 2)
    assert Qtt.spike(63, 2**63 - 1)[-2:].tolist() == [0, 1]


def test_convolution_and_fourier(a, b):
    full = np.append(np.convolve(A, B), 0)
    close(a.convolve(b), full[:256])
    close(a.convolve(b, span="full"), full)
    close(a.convolve(b, span="circular"), full[:256] + full[256:])
    close(a.fourier(), np.fft.fft(A))
    close(b.fourier(inverse=True), np.fft.ifft(B))


def test_cross_and_inversion():
    column = Qtt.cross(lambda k: (k + 1.0) ** -2, 2**24, 1e-13, graded=True)
    assert column[999_999] == pytest.approx(1e-12, rel=1e-11, abs=0)
    close(column.toeplitz_inverse()[:256], qvolt.toeplitz_inverse((K + 1.0) ** -2))
    close(Qtt.cross(lambda k: math.sin(k / 20) + 2, 256), A)
    close(Qtt.cross(lambda k: np.exp(0.1j * k) / (1 + k / 50), 256), B)
    spike = Qtt.cross(lambda k: k == 123_456_789, 2**40, breakpoints=[123_456_789])
    assert spike.sum() == pytest.approx(1)


def test_files_and_pickles_keep_every_bit(a, b, tmp_path):
    for vector in (a, b):
        vector.save(tmp_path / "v.npz")
        for copy in (
            qvolt.load(tmp_path / "v.npz"),
            pickle.loads(pickle.dumps(vector)),
        ):
            assert_array_equal(copy[:], vector[:], strict=True)


def test_errors_are_ordinary(a):
    with pytest.raises(ValueError, match="resize"):
        a + Qtt.constant(3, 1)
    with pytest.raises(TypeError):
        a + A
    with pytest.raises(ValueError, match="size 2"):
        Qtt([np.ones((1, 3, 1))])
    with pytest.raises(ValueError, match="not finite"):
        Qtt.cross(lambda k: np.where(k > 9, np.nan, 1), 100)
    with pytest.raises(MemoryError):
        Qtt.constant(50, 1)[:]
    with pytest.raises(IndexError):
        a[256]
