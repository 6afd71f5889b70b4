"""Embedded patterns: the complex field of each port of one array, with every other port terminated.

    field(u, f) = Σ_n drive_n · pattern_n(u, f) · exp(+j 2π f position_n · u)

That sum is exact. Each pattern has had the phase of its own position taken out, which leaves it smooth enough to
interpolate. To the rest of the code the set is one element with a group for each port.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, Literal, Self

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from numpy.typing import ArrayLike
from pydantic import Field, InstanceOf
from pydantic.json_schema import SkipJsonSchema
from scipy.special import roots_legendre

from .errors import InputError
from .layout import Layout, reach_wl
from .limits import MAX_EMBEDDED_PORTS
from .pattern import FRONT, ElementPattern
from .polarisation import Part, Polarisation, basis, size_of
from .values import Checked, ComplexArray, Count, IntArray, Name, RealArray, sine

_TAPS = np.arange(4)  # of the cubic interpolation along each angle
_OTHER_TAPS = np.array([np.delete(_TAPS, tap) for tap in _TAPS])
_PROFILE_DEG = np.linspace(0, 90, 46)


def _cubic_shares(place: RealArray) -> RealArray:
    """Of four neighbours at 0, 1, 2 and 3, along a last axis."""
    return ((place[:, None, None] - _OTHER_TAPS) / (_TAPS[:, None] - _OTHER_TAPS)).prod(axis=-1)


def interpolated(table: ComplexArray, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
    """From a table at even steps, (θ from 0 to 90°, φ from 0 to under 360°, 2, ports), to (..., 2, ports)."""
    rows, columns = table.shape[:2]
    theta_deg, phi_deg = np.broadcast_arrays(theta_deg, phi_deg)
    down = np.minimum(np.abs(theta_deg.ravel()) / 90, 1) * (rows - 1)
    across = (phi_deg + 180 * (theta_deg < 0)).ravel() / 360 * columns
    row, column = (np.floor(down).astype(int) - 1).clip(0, rows - len(_TAPS)), np.floor(across).astype(int) - 1
    shares = _cubic_shares(down - row)[:, :, None] * _cubic_shares(across - column)[:, None]
    index = (row[:, None] + _TAPS)[:, :, None] * columns + (column[:, None] + _TAPS)[:, None] % columns
    parts = shares.astype(np.float32).ravel(), index.ravel(), len(_TAPS) ** 2 * np.arange(len(down) + 1)
    matrix = scipy.sparse.csr_array(parts, (len(down), rows * columns))
    found = matrix @ table.reshape(rows * columns, -1).view(np.float32)
    return found.view(np.complex64).reshape(*theta_deg.shape, *table.shape[2:])


@dataclass(frozen=True, eq=False)
class PortTables:
    """What the files of a set hold. Fields are such that |field|² is the realised gain."""

    sha256: str  # of the files, and of all that decided how they were read
    origin: str
    position_wl: ComplexArray  # (ports,), of the layout that it was read for
    frequency_ghz: float | None
    ratios: tuple[float, ...]  # of each frequency to that one, rising
    front: tuple[ComplexArray, ...]  # for each frequency, Ludwig's x and y as `interpolated` takes them
    behind: tuple[ComplexArray, ...]  # the same at 180° - θ; none if the files stop at the horizon
    polarisation: Polarisation  # the strongest at boresight
    assumed: tuple[str, ...]

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PortTables) and other.sha256 == self.sha256

    def __repr__(self) -> str:
        return f"<{len(self.position_wl)} embedded patterns>"

    @cached_property
    def _turns(self) -> RealArray:
        """The phase that all the ports have in common at each frequency. It changes no level."""
        return np.angle([np.vdot(self.front[0][0], each[0]) for each in self.front])

    def at(
        self, tables: tuple[ComplexArray, ...], ratio: float, theta_deg: ArrayLike, phi_deg: ArrayLike
    ) -> ComplexArray:
        """Of `front` or `behind`, between the frequencies to either side. Beyond the last, that one holds."""
        shares = np.array([np.interp(ratio, self.ratios, row) for row in np.eye(len(tables))])
        weights = (shares * np.exp(-1j * self._turns)).astype(np.complex64)
        first, *others = (weights[at] * interpolated(tables[at], theta_deg, phi_deg) for at in np.flatnonzero(shares))
        return sum(others, first)

    def waves(self, ratio: float, towards: ComplexArray) -> ComplexArray:
        """The phase of each port's position in some directions, along a last axis."""
        cycles = ratio * (towards[..., None] * self.position_wl.conj()).real
        return np.exp(2j * np.pi * (cycles % 1).astype(np.float32))


@lru_cache(maxsize=16)
def port_overlaps(tables: PortTables, ratio: float) -> ComplexArray:
    """K, (ports, ports), such that aᴴ K a is the power that drives a radiate. They have Σ |a|² available."""
    position_wl = tables.position_wl
    radius_wl = ratio * reach_wl(position_wl.real, position_wl.imag)
    nodes, spans = roots_legendre(20 + int(6 * radius_wl))
    matrix = np.zeros((len(position_wl), len(position_wl)), complex)
    for theta_deg, span in zip(45 * (nodes + 1), spans, strict=True):
        count = 24 + int(4.4 * np.pi * radius_wl * sine(theta_deg))
        phi_deg = 360 * np.arange(count) / count
        waves = tables.waves(ratio, sine(theta_deg) * np.exp(1j * np.radians(phi_deg)))[:, None]
        for side in filter(None, [tables.front, tables.behind]):
            fields = (tables.at(side, ratio, theta_deg, phi_deg) * waves).reshape(-1, len(position_wl))
            matrix += np.pi / 8 * span * sine(theta_deg) / count * (fields.conj().T @ fields)
    return matrix


@lru_cache(maxsize=16)
def _profiles(patterns: "PortPatterns") -> tuple[RealArray, RealArray, RealArray]:
    """Over φ and the ports, at each of _PROFILE_DEG: (the least co-polar field, the rms total, the greatest)."""
    vectors = patterns.vectors_at(_PROFILE_DEG[:, None], np.arange(0, 360, 10)).swapaxes(-1, -2)
    total = size_of("total", vectors)
    return size_of("co", vectors).min(axis=(1, 2)), np.sqrt(np.mean(total**2, axis=(1, 2))), total.max(axis=(1, 2))


class PortPatterns(ElementPattern):
    """It stands for a design's element. Its own field is the root mean square over the ports."""

    kind: Literal["ports"] = "ports"
    tables: InstanceOf[PortTables]
    polarisation: Polarisation
    ratio: float = 1.0  # of the frequency

    def in_words(self) -> str:
        return self.tables.origin

    @property
    def detail_wl(self) -> float:
        return 0.5

    @property
    def azimuths_deg(self) -> tuple[float, ...]:
        return (0.0,)

    @property
    def polarisation_in_use(self) -> Polarisation:
        return self.polarisation

    def polarised(self, polarisation: Polarisation | None) -> Self:
        return self.model_copy(update={"polarisation": polarisation or self.polarisation})

    @property
    def counted_space(self) -> str:
        return "whole sphere" if self.tables.behind else FRONT

    def at_frequency(self, ratio: float) -> Self:
        return self.model_copy(update={"ratio": self.ratio * ratio})

    def members(self, layout: Layout) -> list[IntArray | slice]:
        return list(np.arange(len(layout))[:, None])

    @property
    def overlaps(self) -> ComplexArray:
        """As `port_overlaps`."""
        return port_overlaps(self.tables, self.ratio)

    def field(self, theta_deg: ArrayLike) -> RealArray:
        return np.interp(np.abs(theta_deg), _PROFILE_DEG, _profiles(self)[1])

    def field_range(self, theta_deg: ArrayLike) -> tuple[RealArray, RealArray]:
        least, _, greatest = (np.interp(np.abs(theta_deg), _PROFILE_DEG, each) for each in _profiles(self))
        return least, greatest

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike, part: Part = "total") -> RealArray:
        return np.sqrt(np.mean(size_of(part, self.vectors_at(theta_deg, phi_deg).swapaxes(-1, -2)) ** 2, axis=-1))

    def vectors_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
        xy = self.tables.at(self.tables.front, self.ratio, theta_deg, phi_deg)
        return xy if self.polarisation == "x" else basis(self.polarisation) @ xy

    def with_waves(self, ratio: float, uv: ComplexArray) -> ComplexArray:
        """Its vectors with the phase of each position, at directions times this frequency."""
        towards = uv / ratio
        return (
            self.at_frequency(ratio).vectors_uv(towards.real, towards.imag) * self.tables.waves(ratio, towards)[:, None]
        )


class Embedded(Checked):
    """A design names its set, which is too large to keep in it. The patterns themselves are loaded beside it."""

    name: Name
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    ports: Annotated[Count, Field(ge=1, le=MAX_EMBEDDED_PORTS)]
    patterns: Annotated[SkipJsonSchema[InstanceOf[PortPatterns] | None], Field(exclude=True)] = None

    @property
    def loaded(self) -> PortPatterns:
        """Raises InputError if they are not."""
        if self.patterns is None:
            complaint = f"patterns from {self.name!r:.60} are not loaded; load them again, or remove them."
            raise InputError.of("embedded", complaint, "needs-embedded")
        return self.patterns
