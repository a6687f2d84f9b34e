"""Fourier sums at multiples of 1/length, where the length is no whole number of samples.

This is a non-uniform FFT with a Kaiser–Bessel kernel, good to about 1e-14. SciPy's chirp-z transform is too
slow for a length that changes with every window, and finufft has no wheels for ARM boards.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy import fft
from scipy.sparse import csr_array
from scipy.special import i0

from meter.arrays import Phasors, Reals

_WIDTH = 16
_HALF = _WIDTH // 2
_BETA = 2.33 * _WIDTH
_DEGREE = 15


def analyse(samples: Reals, length: float, count: int) -> Phasors:
    """Σ x[m]·exp(−j2πk·(m − middle)/length) for each row and each k below `count`; middle is size // 2."""
    block = int(_HALF * length / (4 * max(count, _WIDTH)))
    if block < 2 * _HALF:
        return _analyse_directly(samples, length, count)
    # Five binary digits leave few sizes, so that a drifting length finds its filter cached.
    block -= block % (1 << (block.bit_length() - 5))
    factor = block / _HALF
    # The lines fill only the bottom of the band: filter, thin out, and undo the filter's droop.
    gains = _undone_kernel(_line_numbers(count), factor / length)
    return _analyse_directly(_decimate(samples, block), length / factor, count, gains)


def synthesise(lines: Phasors, length: float, size: int) -> Reals:
    """Re Σ c[k]·exp(j2πk·(m − middle)/length) for each row and each m below `size`."""
    grid = _grid_size(size)
    spread = _interpolator(grid / length, lines.shape[1]).T @ np.ascontiguousarray(lines.T)
    bins = np.zeros((len(lines), grid // 2 + 1), dtype=np.complex128)
    bins[:, : len(spread) - _HALF] = spread[_HALF:].T
    bins[:, 1 : _HALF + 1] += spread[_HALF - 1 :: -1].T.conj()
    bins[:, 0] *= 2
    wrapped = fft.irfft(bins, grid) * (grid / 2)
    middle = size // 2
    samples = np.concatenate([wrapped[:, grid - middle :], wrapped[:, : size - middle]], axis=1)
    samples *= _taper_inverse(grid)[grid // 4 - middle :][:size]
    return samples


def _analyse_directly(samples: Reals, length: float, count: int, gains: Reals | float = 1.0) -> Phasors:
    rows, size = samples.shape
    grid = _grid_size(size)
    middle = size // 2
    inverse = _taper_inverse(grid)[grid // 4 - middle :]
    wrapped = np.empty((rows, grid))
    wrapped[:, size - middle : grid - middle] = 0
    np.multiply(samples[:, middle:], inverse[middle:size], out=wrapped[:, : size - middle])
    np.multiply(samples[:, :middle], inverse[:middle], out=wrapped[:, grid - middle :])
    spectrum = np.ascontiguousarray(fft.rfft(wrapped.T, axis=0))
    interpolator = _interpolator(grid / length, count, gains)
    bins = np.concatenate([spectrum[_HALF:0:-1].conj(), spectrum[: interpolator.shape[1] - _HALF]])
    lines = interpolator @ bins.view(np.float64)
    return np.ascontiguousarray(lines.view(np.complex128).T)


def _decimate(samples: Reals, block: int) -> Reals:
    """Filter with the stretched kernel and keep eight values of each block. The middle stays the middle."""
    rows, size = samples.shape
    taps = _block_filter(block)
    per_side, head = divmod(size // 2, block)
    end = head + 2 * per_side * block
    # What each block adds to the values of the one before, to its own, and to those of the next.
    shares = np.empty((rows, 3 * _HALF, 2 * per_side + 6))
    shares[..., :2] = shares[..., -2:] = 0
    shares[..., 2] = samples[:, :head] @ taps[block - head :]
    np.matmul(taps.T, samples[:, head:end].reshape(rows, -1, block).mT, out=shares[..., 3:-3])
    shares[..., -3] = samples[:, end:] @ taps[: size - end]
    thinned = shares[:, :_HALF, 2:] + shares[:, _HALF:_WIDTH, 1:-1]
    thinned += shares[:, _WIDTH:, :-2]
    return thinned.mT.reshape(rows, -1)


def _interpolator(spacing: float, count: int, gains: Reals | float = 1.0) -> "csr_array[np.float64]":
    """The matrix from FFT bins, the first being bin −8, to `count` lines that lie `spacing` bins apart.

    Each line is multiplied by its gain.
    """
    places = _line_numbers(count) * spacing
    whole = places.astype(np.intp)
    powers = np.empty((_DEGREE + 1, count))
    powers[0] = gains
    step = places - whole - 0.5
    for known in (1, 2, 4, 8):
        np.multiply(powers[:known], step, out=powers[known : 2 * known])
        step *= step
    # Filling in a copy skips SciPy's checks, which take as long as the product itself.
    matrix: csr_array[np.float64] = object.__new__(csr_array)
    blank, taps = _blank_matrix(count, whole.item(-1) + _WIDTH + 1)
    vars(matrix).update(vars(blank))
    matrix.data = (powers.T @ _kernel_polynomials()).ravel()
    matrix.indices = taps.take(whole, axis=0).ravel()
    return matrix


@lru_cache(maxsize=16)
def _blank_matrix(count: int, bins: int) -> "tuple[csr_array[np.float64], NDArray[np.int32]]":
    """With the columns of a line that lies just above each bin."""
    taps = np.add.outer(np.arange(bins - _WIDTH), np.arange(1, _WIDTH + 1)).astype(np.int32)
    row_starts = np.arange(0, (count + 1) * _WIDTH, _WIDTH, dtype=np.int32)
    entries = np.zeros(count * _WIDTH), np.tile(taps[0], count), row_starts
    return csr_array(entries, shape=(count, bins)), taps


@lru_cache(maxsize=4)
def _line_numbers(count: int) -> Reals:
    return np.arange(count, dtype=np.float64)


def _grid_size(size: int) -> int:
    return 4 * fft.next_fast_len(max(size // 2 + 2, 64), real=True)


def _kernel(offset: Reals) -> Reals:
    inside = np.maximum(1 - (offset / _HALF) ** 2, 0)
    return np.asarray((i0(_BETA * np.sqrt(inside)) - 1) * math.exp(-_BETA))


def _undone_kernel(steps: Reals, frequency: float) -> Reals:
    """1 over its Fourier transform, at these multiples of a frequency."""
    root = np.sqrt(_BETA**2 - (math.pi * _WIDTH * frequency * steps) ** 2)
    return np.asarray(np.exp(_BETA - root) * (root / _HALF))


@cache
def _kernel_polynomials() -> Reals:
    """Each tap's weight as a polynomial in the line's place between two bins, from −½ to ½."""
    nodes = chebyshev.chebpts1(64)
    offsets = (nodes[:, None] + 1) / 2 - np.arange(1 - _HALF, _HALF + 1)
    fitted = chebyshev.chebfit(nodes, _kernel(offsets), _DEGREE)
    polynomials = np.column_stack([chebyshev.cheb2poly(tap) for tap in fitted.T]).astype(np.float64)
    return np.ldexp(polynomials, np.arange(_DEGREE + 1)[:, None])


@lru_cache(maxsize=8)
def _taper_inverse(grid: int) -> Reals:
    return _undone_kernel(np.arange(-(grid // 4), grid // 4 + 1.0), 1 / grid)


@lru_cache(maxsize=8)
def _block_filter(block: int) -> Reals:
    return _kernel(np.arange(block)[:, None] * _HALF / block - np.arange(-_HALF, _WIDTH))
