"""Tabulated Bessel functions, and the φ ripple of a ring against its count.

A ring of n elements radiates n [J0(z) + 2 Σ_q j^(qn) J_qn(z) cos(qn (φ - α))], with z = 2π r u.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from ...model import Design, RealArray
from ...requirements.cases import Case
from ...requirements.operating import OperatingPoint

BESSEL_STEP = 0.05
RIPPLE_STEP = 0.25
POWER_STEP_WL = 0.1


def table_radius_wl(design: Design) -> float:
    """The radius out to which a design needs the tables."""
    return design.aperture_radius_wl * design.conditions.reach


def highest_order(z: RealArray | float) -> RealArray:
    """Beyond this order J(z) is below about 1e-4."""
    return np.asarray(z + 3.3 * np.cbrt(z) + 1.5)


@lru_cache(maxsize=1)
def bessel_table(radius_wl: float) -> RealArray:
    """J_h(z) at [h, z / BESSEL_STEP]: the Fourier coefficients of exp(j z sin φ)."""
    z = np.arange(0, 2 * np.pi * radius_wl * 1.05 + 2, BESSEL_STEP)
    orders = int(highest_order(z[-1])) + 2
    count = fft.next_fast_len(2 * orders + 16, real=True)
    sines = np.sin(2 * np.pi * np.arange(count) / count)
    table = np.empty((orders, len(z)), np.float32)
    for start in range(0, len(z), 512):
        phase = np.outer(z[start : start + 512], sines).astype(np.float32)
        # The coefficients are real, so one real transform carries the even and the odd orders.
        spectrum = fft.rfft(np.cos(phase) + np.sin(phase), norm="forward")[:, :orders]
        table[:, start : start + 512] = (spectrum.real - spectrum.imag).T
    return table


def _sum_of_harmonics(squares: RealArray) -> RealArray:
    """Row n is the sum of rows n, 2n, 3n and so on. The last two rows are zero, for all larger counts."""
    total = np.zeros((len(squares) + 2, squares.shape[1]), np.float32)
    for count in range(1, len(squares)):
        total[count] = squares[count::count].sum(axis=0)
    total[0] = total[1]
    return total


def _coarse_squares(radius_wl: float) -> tuple[RealArray, RealArray]:
    squares = bessel_table(radius_wl)[:, :: round(RIPPLE_STEP / BESSEL_STEP)] ** 2
    return RIPPLE_STEP * np.arange(squares.shape[1]), squares


@lru_cache(maxsize=1)
def ripple_table(radius_wl: float) -> RealArray:
    """2 √(Σ_q J_qn(z)²) at [n, z / RIPPLE_STEP], with each J held to its envelope so that n can be real."""
    z, squares = _coarse_squares(radius_wl)
    order = np.arange(len(squares))[:, None]
    envelope = 2 / (np.pi * np.sqrt(np.maximum(z**2 - order**2, 1e-9)))
    return 2 * np.sqrt(_sum_of_harmonics(np.minimum(np.maximum.accumulate(squares, axis=1), envelope)))


@lru_cache(maxsize=32)
def ripple_power_table(radius_wl: float, case: Case, point: OperatingPoint) -> RealArray:
    """The power that a ring's ripple radiates, over n², at [n, r / POWER_STEP_WL]."""
    z, squares = _coarse_squares(radius_wl * case.conditions.reach)
    u, weights = case.radiation(point, 4000)
    reach = 2 * np.pi * np.arange(1e-6, radius_wl * 1.05 + 2 * POWER_STEP_WL, POWER_STEP_WL)
    bin_edges = np.append(z - RIPPLE_STEP / 2, np.inf)[:, None] / reach
    share = np.diff(np.interp(bin_edges, u, weights.cumsum(), left=0), axis=0).astype(np.float32)
    return 2 * _sum_of_harmonics(squares) @ share


def bilinear(table: RealArray, row: RealArray, column: RealArray) -> tuple[RealArray, RealArray, RealArray]:
    """The table between its entries, with its slopes along rows and along columns."""
    height, width = table.shape
    row = np.minimum(row, height - 1.001)
    column = np.minimum(column, width - 1.001)
    top = row.astype(int)
    left = column.astype(int)
    down = row - top
    right = column - left
    flat = table.ravel()
    at = top * width + left
    corner = flat.take(at)
    below = flat[width:].take(at)
    slope = flat[1:].take(at) - corner
    slope_below = flat[width + 1 :].take(at) - below
    first = corner + slope * right
    by_row = below + slope_below * right - first
    return first + down * by_row, by_row, slope + down * (slope_below - slope)
