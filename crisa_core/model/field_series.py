"""A complex, polarised pattern over the front half-space, as a series that is short enough for a link.

    E_c(θ, φ) = unit · Σ_m exp(j m φ) Σ_k a_cmk T_k(θ / 45° - 1)

The component c is θ or φ, and T_k is a Chebyshev polynomial. A harmonic is one row of whole numbers:
c (0 for θ, 1 for φ), m, and then the real and the imaginary part of each a_cmk in turn.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field

from .polarisation import Polarisation, basis, ludwig, size_of
from .values import ComplexArray, RealArray

MAX_ORDER = 60
MAX_TERMS = 192
# Straight lines between the entries of a table are within 0.005 dB of the series, with so many for each of its terms.
_ROWS_PER_TERM = 12
_COLUMNS_PER_ORDER = 24
_LEAST_ROWS = 720
_LEAST_COLUMNS = 360
# A level that varies with φ by less than this share of the peak is round.
_ROUND = 3e-4


def _checked_row(row: tuple[int, ...]) -> tuple[int, ...]:
    if row[0] not in (0, 1) or abs(row[1]) > MAX_ORDER or len(row) % 2:
        raise ValueError(f"needs 0 or 1, an order of at most {MAX_ORDER}, and then pairs; load its file again")
    return row


_Whole = Annotated[int, Field(strict=True, ge=-(10**9), le=10**9)]
_Row = Annotated[tuple[_Whole, ...], Field(min_length=4, max_length=2 + 2 * MAX_TERMS), AfterValidator(_checked_row)]
Harmonics = Annotated[tuple[_Row, ...], Field(min_length=1, max_length=2 * (2 * MAX_ORDER + 1))]


def series_at(harmonics: Harmonics, theta_deg: RealArray, phi_deg: RealArray) -> ComplexArray:
    """Ludwig's x and y in units of the series, (θ, φ, 2)."""
    terms = np.zeros((2, max(map(len, harmonics)) // 2 - 1, len(harmonics)), complex)
    for index, (component, _, *parts) in enumerate(harmonics):
        terms[component, : len(parts) // 2, index] = np.array(parts, float).view(complex)
    around = np.exp(1j * np.outer([row[1] for row in harmonics], np.radians(phi_deg)))
    theta_field, phi_field = np.polynomial.chebyshev.chebvander(theta_deg / 45 - 1, terms.shape[1] - 1) @ terms @ around
    return ludwig(theta_field, phi_field, phi_deg)


@dataclass(frozen=True, eq=False)
class FieldTable:
    """The co-polar and the cross-polar field at even steps, (θ from 0 to 90°, φ from 0 to 360°, 2)."""

    vectors: ComplexArray

    def at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
        """(..., 2). A negative θ lies at φ + 180°."""
        rows, columns, _ = self.vectors.shape
        down = np.minimum(np.abs(theta_deg) / 90, 1 - 1e-9) * (rows - 1)
        across = np.minimum(np.add(phi_deg, 180 * np.less(theta_deg, 0)) / 360 % 1, 1 - 1e-9) * (columns - 1)
        row, column = np.floor(down), np.floor(across)
        lower, further = (np.asarray(each, np.float32)[..., None] for each in (down - row, across - column))
        first = (row * columns + column).astype(int)
        corners = [self.vectors.reshape(-1, 2).take(first + step, axis=0) for step in (0, 1, columns, columns + 1)]
        above, below = (left + further * (right - left) for left, right in (corners[:2], corners[2:]))
        return above + lower * (below - above)

    def along_theta(self, values: RealArray, theta_deg: ArrayLike) -> RealArray:
        """Between values that are given for each of its rows."""
        return np.interp(np.abs(theta_deg), np.linspace(0, 90, len(values)), values)

    @cached_property
    def rms(self) -> RealArray:
        """Of the total field, over φ."""
        return np.sqrt(np.mean(size_of("total", self.vectors[:, 1:]) ** 2, axis=1, dtype=float))

    @cached_property
    def least_co(self) -> RealArray:
        """Over φ."""
        return size_of("co", self.vectors).min(axis=1)

    @cached_property
    def most_total(self) -> RealArray:
        """Over φ."""
        return size_of("total", self.vectors).max(axis=1)

    @cached_property
    def is_round(self) -> bool:
        """Whether neither its total nor its co-polar level varies with φ."""
        spread = max(np.ptp(size_of(part, self.vectors), axis=1).max() for part in ("total", "co"))
        return bool(spread < _ROUND * self.rms.max())


@lru_cache(maxsize=16)
def table_of(harmonics: Harmonics, unit: float, polarisation: Polarisation) -> FieldTable:
    """Of a series, which would be slow to sum in each direction."""
    rows = max(_ROWS_PER_TERM * max(map(len, harmonics)) // 2, _LEAST_ROWS)
    columns = max(_COLUMNS_PER_ORDER * max(abs(row[1]) for row in harmonics), _LEAST_COLUMNS)
    xy = series_at(harmonics, np.linspace(0, 90, rows + 1), np.linspace(0, 360, columns + 1))
    return FieldTable((unit * xy).astype(np.complex64) @ basis(polarisation).T)
