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

from ..model import ComplexArray, Element, Layout, Part, PortPatterns, RealArray, power_db, sine
from ..model.layout import recentred
from ..model.polarisation import array_size, size_of, usual_field
from .field import FactorSampler, GroupFactors, has_single_members

_ROWS_PER_BLOCK = 48
_UPSAMPLING = 6
# Around a circle, for an element that varies with φ.
_LEAST_AZIMUTHS = 720


@dataclass(frozen=True, eq=False)
class Envelope:
    """20 log10 |field| at each θ, over φ: the least co-polar, the mean in power, and the greatest total."""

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

    Each smooth segment of the element's pattern has a Gauss rule of its own. What the element radiates behind it is
    counted with the mirrored direction in front, which has the same array factor.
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
    with_behind = 1 + element.behind(theta_deg) / np.maximum(element.field(theta_deg) ** 2, 1e-30)
    return theta_deg, weights * with_behind * sine(theta_deg) * np.pi / 8


def _row_peaks(values: RealArray) -> RealArray:
    """The maximum of each periodic row, with a parabola through every sampled peak."""
    wrapped = np.hstack([values[:, -1:], values, values[:, :1]])
    row, column = np.divmod(np.flatnonzero((values >= wrapped[:, :-2]) & (values >= wrapped[:, 2:])), values.shape[1])
    before, peak, after = wrapped[row, column + np.arange(3)[:, None]]
    lifted = peak + (after - before) ** 2 / (8 * np.maximum(2 * peak - before - after, 1e-30))
    highest = values.max(axis=1)
    np.maximum.at(highest, row, lifted)
    return highest


def _harmonics(radius_times_u: float) -> int:
    """On a circle of radius u, the array factor has no harmonic in φ of this order or more."""
    reach = 2 * np.pi * radius_times_u
    return int(fft.next_fast_len(int(reach + 3 * np.cbrt(reach)) + 4))


class _Factor:
    """The array factor of some elements, on circles about boresight."""

    def __init__(self, x_wl: RealArray, y_wl: RealArray, weights: ComplexArray, radius_wl: float) -> None:
        self.at = FactorSampler(x_wl, y_wl, weights)
        self._radius_wl = radius_wl

    @cached_property
    def _series(self) -> ComplexArray:
        """Each harmonic in φ as a Chebyshev series in the radius u, [term, harmonic].

        It takes a fifth of the circles that a verdict looks at, and holds as closely as the samples on them do.
        """
        reach = 2 * np.pi * self._radius_wl
        azimuths = 2 * _harmonics(self._radius_wl)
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
        columns = 2 * _harmonics(self._radius_wl * float(np.abs(u).max()))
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
        self._weights = weights = layout.weights(beam)
        members = element.members(layout)
        self._ports = None
        self._groups = []
        if has_single_members(members, len(layout)) and element.azimuths_deg:
            self._ports = GroupFactors(x_wl + 1j * y_wl, weights, members)
        else:
            self._groups = [_Factor(x_wl[own], y_wl[own], weights[own], self.radius_wl) for own in members]

    def _factors(self, uv: ComplexArray) -> ComplexArray:
        if self._ports:
            return self._ports(uv)
        return np.stack([factor.at(uv.real, uv.imag) for factor in self._groups], axis=-1)

    def level_db(self, uv: ComplexArray, part: Part = "total") -> RealArray:
        """20 log10 |field| at visible directions, u + jv, (rows, columns)."""
        blocks = np.array_split(uv, 1 + len(uv) // _ROWS_PER_BLOCK)
        sizes = [array_size(part, self.element.vectors_uv(at.real, at.imag), self._factors(at)) for at in blocks]
        return power_db(np.concatenate(sizes) ** 2)

    def _round_spectrum(self, theta_deg: RealArray) -> tuple[ComplexArray, RealArray]:
        """Of round elements: (harmonics in φ, what their power is multiplied by)."""
        u = sine(theta_deg)
        if len(self._groups) == 1:
            return self._groups[0].spectrum(u), self.element.field(theta_deg) ** 2
        fields = self.element.vectors_at(theta_deg, 0.0).real.sum(axis=1).T.astype(np.float32)
        parts = [factor.spectrum(u) * field[:, None] for field, factor in zip(fields, self._groups, strict=True)]
        return np.sum(parts, axis=0), np.ones(len(u))

    def _round_extremes(self, theta_deg: RealArray) -> list[RealArray]:
        spectrum, element_gain = self._round_spectrum(theta_deg)
        power = np.abs(_around(spectrum, 0)) ** 2
        return [-_row_peaks(-power) * element_gain, power.mean(axis=1) * element_gain, _row_peaks(power) * element_gain]

    def _circles(self, theta_deg: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """(vectors, factors) at even azimuths around each angle."""
        u = sine(theta_deg)
        if self._ports:
            count = _UPSAMPLING * 2 * _harmonics(self.radius_wl * u.max())
            factors = self._ports(np.outer(u, np.exp(2j * np.pi * np.arange(count) / count)))
        else:
            least_count = _LEAST_AZIMUTHS if self.element.azimuths_deg else 0
            factors = np.stack([_around(factor.spectrum(u), least_count) for factor in self._groups], axis=-1)
        return self.element.vectors_at(theta_deg[:, None], np.linspace(0, 360, factors.shape[1] + 1)[:-1]), factors

    def _extremes(self, theta_deg: RealArray, highest: Part) -> list[RealArray]:
        """The least, mean and greatest power over φ."""
        element = self.element
        if element.is_scalar and not element.azimuths_deg and highest == "total":
            return self._round_extremes(theta_deg)
        around = self._circles(theta_deg)
        # An element's pattern has a corner at each of its cuts, which even samples may miss.
        cuts_deg = np.array(element.azimuths_deg or [0.0])
        on_cuts = np.outer(sine(theta_deg), np.exp(1j * np.radians(cuts_deg)))
        corners = element.vectors_at(theta_deg[:, None], cuts_deg), self._factors(on_cuts)
        low = np.minimum(-_row_peaks(-(array_size("co", *around) ** 2)), array_size("co", *corners).min(axis=1) ** 2)
        high = np.maximum(_row_peaks(array_size(highest, *around) ** 2), array_size(highest, *corners).max(axis=1) ** 2)
        return [low, (size_of("total", usual_field(*around)) ** 2).mean(axis=1), high]

    def envelope(self, theta_deg: ArrayLike, highest: Part = "total") -> Envelope:
        """At these angles from boresight, 0 to 90°. Its greatest levels are of one part of the field."""
        theta = np.atleast_1d(np.asarray(theta_deg, dtype=float))
        rows = _ROWS_PER_BLOCK // (8 if self._ports else 1)
        blocks = [self._extremes(theta[at : at + rows], highest) for at in range(0, len(theta), rows)]
        return Envelope(theta, *power_db(np.hstack(blocks)))

    def dbi_offset_db(self) -> float:
        """What to add to 20 log10 |field| to get directivity."""
        if isinstance(self.element, PortPatterns):
            return -float(power_db(np.vdot(self._weights, self.element.overlaps @ self._weights).real))
        theta_deg, weights = half_space_quadrature(self.radius_wl, self.element)
        if self.element.azimuths_deg:
            return -float(power_db(weights @ 10 ** (self.envelope(theta_deg).mean_db / 10)))
        blocks_deg = np.array_split(theta_deg, 1 + len(theta_deg) // _ROWS_PER_BLOCK)
        means = [(np.abs(spectrum) ** 2).sum(axis=1) * gain for spectrum, gain in map(self._round_spectrum, blocks_deg)]
        return -float(power_db(weights @ np.concatenate(means)))
