"""The lowest, mean and highest power over φ at each θ, of elements at any positions.

On a circle of radius u the array factor is a short Fourier series, AF = Σ_m c_m(u) exp(j m φ), and each c_m is a short
Chebyshev series in u. A few circles fix them all; any other circle then costs one inverse FFT. Angles are (T,), in
degrees, and so are the levels, in dB.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.special import roots_legendre

from ..model import ComplexArray, Element, Layout, RealArray, groups_of, power_db, sine
from ..model.layout import recentred
from .field import FactorSampler

_ROWS_PER_BLOCK = 48
_UPSAMPLING = 6
# Around a circle, for an element that varies with φ.
_LEAST_AZIMUTHS = 720


@dataclass(frozen=True, eq=False)
class Envelope:
    """20 log10 |field| at each θ: the least over φ, the mean in power, and the greatest."""

    theta_deg: RealArray
    low_db: RealArray
    mean_db: RealArray
    high_db: RealArray

    def merged(self, other: "Envelope") -> "Envelope":
        """At the angles of both, in rising order."""
        theta_deg, index = np.unique(np.concatenate([self.theta_deg, other.theta_deg]), return_index=True)
        pairs = (self.low_db, other.low_db), (self.mean_db, other.mean_db), (self.high_db, other.high_db)
        return Envelope(theta_deg, *(np.concatenate(pair)[index] for pair in pairs))


_gauss_rule = lru_cache(maxsize=256)(roots_legendre)


def half_space_quadrature(radius_wl: float, element: Element) -> tuple[RealArray, RealArray]:
    """(θ in degrees, weights) such that Σ weights · mean power is the radiated power over 4π.

    Each smooth segment of the element's pattern has a Gauss rule of its own.
    """
    edges_deg = [0, *element.corners_deg(), 90]
    parts = []
    # A table's segment that is steep in dB is far from a polynomial in power.
    is_table = len(edges_deg) > 2
    climbs_db = np.abs(np.diff(power_db(element.field(edges_deg) ** 2))) if is_table else np.zeros(1)
    for (start, end), climb_db in zip(pairwise(edges_deg), climbs_db, strict=True):
        share = (end - start) / 90
        nodes, weights = _gauss_rule(3 + int(climb_db / 6 + share * (61 + 5 * (radius_wl + element.detail_wl))))
        parts.append([start + 45 * share * (nodes + 1), share * weights])
    theta_deg, weights = np.hstack(parts)
    return theta_deg, weights * sine(theta_deg) * np.pi / 8


def _row_peaks(values: RealArray) -> RealArray:
    """The maximum of each periodic row, with a parabola through every sampled peak."""
    wrapped = np.hstack([values[:, -1:], values, values[:, :1]])
    row, column = np.divmod(np.flatnonzero((values >= wrapped[:, :-2]) & (values >= wrapped[:, 2:])), values.shape[1])
    before, peak, after = wrapped[row, column + np.arange(3)[:, None]]
    lifted = peak + (after - before) ** 2 / (8 * np.maximum(2 * peak - before - after, 1e-30))
    highest = values.max(axis=1)
    np.maximum.at(highest, row, lifted)
    return highest


class _Factor:
    """The array factor of some elements, on circles about boresight."""

    def __init__(self, x_wl: RealArray, y_wl: RealArray, weights: ComplexArray, radius_wl: float) -> None:
        self.at = FactorSampler(x_wl, y_wl, weights)
        self._radius_wl = radius_wl

    def _harmonics_within(self, u: float) -> int:
        """On circles up to this radius, the array factor has no harmonic in φ of this order or more."""
        reach = 2 * np.pi * self._radius_wl * u
        return int(fft.next_fast_len(int(reach + 3 * np.cbrt(reach)) + 4))

    @cached_property
    def _series(self) -> ComplexArray:
        """Each harmonic in φ as a Chebyshev series in the radius u, [term, harmonic].

        It takes a fifth of the circles that a verdict looks at, and holds as closely as the samples on them do.
        """
        reach = 2 * np.pi * self._radius_wl
        azimuths = 2 * self._harmonics_within(1)
        circles = fft.next_fast_len(int(reach / 2 + 2.5 * np.cbrt(reach)) + 3)
        u = np.cos((np.arange(circles) + 0.5) * np.pi / (2 * circles))
        phi = 2 * np.pi * np.arange(azimuths) / azimuths
        around = self.at(np.outer(u, np.cos(phi)), np.outer(u, np.sin(phi)))
        # A negative u lies half a turn further round.
        across = np.vstack([around, np.roll(around[::-1], azimuths // 2, axis=1)])
        series = fft.dct(fft.fft(across, norm="forward"), axis=0, norm="forward")
        series[1:] *= 2
        return series

    def spectrum(self, u: RealArray) -> ComplexArray:
        """The harmonics in φ of the array factor on circles of radius u, in the order of a Fourier transform."""
        terms = np.cos(np.outer(np.arccos(u), np.arange(len(self._series)))).astype(np.float32)
        columns = 2 * self._harmonics_within(float(np.abs(u).max()))
        floats = self._series.view(np.float32)
        return np.hstack([terms @ floats[:, :columns], terms @ floats[:, -columns:]]).view(np.complex64)


def _around(spectrum: ComplexArray, least_count: int) -> ComplexArray:
    """A field at even azimuths, from its harmonics."""
    count = max(_UPSAMPLING * spectrum.shape[1], least_count)
    rising, falling = np.hsplit(spectrum, 2)
    gap = np.zeros((len(spectrum), count - spectrum.shape[1]), spectrum.dtype)
    return fft.ifft(np.hstack([rising, gap, falling]), norm="forward")


class Pattern:
    """One beam of a layout, ready to be sampled over the whole front half-space."""

    def __init__(self, layout: Layout, element: Element, beam: int = 0) -> None:
        x_wl, y_wl = recentred(layout.x_wl, layout.y_wl)
        self.radius_wl = float(np.hypot(x_wl, y_wl).max())
        self.element = element
        weights = layout.weights(beam)
        self._groups = [
            (own, _Factor(x_wl[members], y_wl[members], scale * weights[members], self.radius_wl))
            for own, members, scale in groups_of(element, layout)
        ]

    def level_db(self, uv: ComplexArray) -> RealArray:
        """20 log10 |field| at visible directions, u + jv."""
        field = sum(factor.at(uv.real, uv.imag) * own.field_uv(uv.real, uv.imag) for own, factor in self._groups)
        return power_db(np.abs(field) ** 2)

    def _round_spectrum(self, theta_deg: RealArray) -> tuple[ComplexArray, RealArray]:
        """Of round elements: (harmonics in φ, what their power is multiplied by)."""
        u = sine(theta_deg)
        if len(self._groups) == 1:
            ((own, factor),) = self._groups
            return factor.spectrum(u), own.field(theta_deg) ** 2
        parts = [factor.spectrum(u) * own.field(theta_deg)[:, None].astype(np.float32) for own, factor in self._groups]
        return np.sum(parts, axis=0), np.ones(len(u))

    def _round_extremes(self, theta_deg: RealArray) -> list[RealArray]:
        spectrum, element_gain = self._round_spectrum(theta_deg)
        power = np.abs(_around(spectrum, 0)) ** 2
        return [-_row_peaks(-power) * element_gain, power.mean(axis=1) * element_gain, _row_peaks(power) * element_gain]

    def _extremes(self, theta_deg: RealArray) -> list[RealArray]:
        """The least, mean and greatest power over φ."""
        if not (cuts_deg := self.element.azimuths_deg):
            return self._round_extremes(theta_deg)
        u = sine(theta_deg)
        # An element's pattern has a corner at each of its cuts, which even samples may miss.
        on_cuts = np.outer(u, np.exp(1j * np.radians(cuts_deg)))
        fields = []
        corner_fields = []
        for own, factor in self._groups:
            around = _around(factor.spectrum(u), _LEAST_AZIMUTHS)
            phi_deg = 360 * np.arange(around.shape[1]) / around.shape[1]
            fields.append(around * own.field_at(theta_deg[:, None], phi_deg))
            corner_fields.append(factor.at(on_cuts.real, on_cuts.imag) * own.field_at(theta_deg[:, None], cuts_deg))
        power = np.abs(sum(fields)) ** 2
        corners = np.abs(sum(corner_fields)) ** 2
        low = np.minimum(-_row_peaks(-power), corners.min(axis=1))
        high = np.maximum(_row_peaks(power), corners.max(axis=1))
        return [low, power.mean(axis=1), high]

    def envelope(self, theta_deg: ArrayLike) -> Envelope:
        """At these angles from boresight, 0 to 90°."""
        theta = np.atleast_1d(np.asarray(theta_deg, dtype=float))
        starts = range(0, len(theta), _ROWS_PER_BLOCK)
        return Envelope(
            theta, *power_db(np.hstack([self._extremes(theta[at : at + _ROWS_PER_BLOCK]) for at in starts]))
        )

    def dbi_offset_db(self) -> float:
        """What to add to 20 log10 |field| to get directivity into the front half-space."""
        theta_deg, weights = half_space_quadrature(self.radius_wl, self.element)
        if self.element.azimuths_deg:
            return -float(power_db(weights @ 10 ** (self.envelope(theta_deg).mean_db / 10)))
        blocks_deg = np.array_split(theta_deg, 1 + len(theta_deg) // _ROWS_PER_BLOCK)
        means = [(np.abs(spectrum) ** 2).sum(axis=1) * gain for spectrum, gain in map(self._round_spectrum, blocks_deg)]
        return -float(power_db(weights @ np.concatenate(means)))
