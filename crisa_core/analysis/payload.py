"""Beams that are on at once: the gain of each, and its carrier over its interference.

    C/I of beam b = co-polar gain_b / Σ total gain_k,    over the other beams k of its colour

All the beams share their positions, so their fields in M directions are one product, (M, N) by (N, beams).
"""

from functools import cached_property, lru_cache

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import ComplexArray, Layout, Part, RealArray, power_db
from ..model.polarisation import array_size
from ..requirements.cases import Case
from ..requirements.compiled import Requirements
from ..requirements.earth.zones import Zone
from ..requirements.operating import OperatingPoint, lobes_across_band, ratios
from .field import waves
from .monte_carlo import Draws, built_powers, built_radiated_db, refuse_too_many_terms
from .radiator import Factors, Radiators
from .regions import LEAST, Extreme, ZonePattern
from .worst_case import Sweep, power_band

_TERMS_PER_BLOCK = 500_000
_FIRST_FREQUENCIES = 3


class Payload:
    """Every beam of one layout. Beams are counted from 0."""

    def __init__(self, needs: Requirements, layout: Layout) -> None:
        self.cases = needs.cases
        self.layout = layout
        self._radiators = [Radiators(case, layout, beam) for beam, case in enumerate(self.cases)]
        self._drives = np.column_stack([layout.weights(beam) for beam in range(len(self.cases))])
        self.step = self._radiators[0].at(OperatingPoint()).step
        self._currents = lru_cache(maxsize=8)(self._currents_at)
        self._built: tuple[Draws | None, dict[tuple[int, float], RealArray]] = None, {}

    def _currents_at(self, ratio: float) -> ComplexArray:
        return self.cases[0].hardware.currents(self.layout, self._drives, ratio).astype(np.complex64)

    def _exact_sent_db(self, ratio: float) -> RealArray:
        point = OperatingPoint(ratio)
        radiated_db = [each.at(point).exact_radiated_db(point) for each in self._radiators]
        return np.add(radiated_db, self.cases[0].hardware.mismatch_db(self.layout, self._drives, ratio))

    @cached_property
    def _sent_db(self) -> "scipy.interpolate.BSpline":
        """Against the frequency: the power of each beam, against which its gain is counted."""
        band = power_band(self.cases[0], self.layout.reach_wl)
        sent_db = [self._exact_sent_db(ratio) for ratio in band]
        if len(band) == 1:
            band, sent_db = [0.0, 2.0], sent_db * 2
        return scipy.interpolate.make_interp_spline(band, sent_db, min(3, len(band) - 1))

    def gains(self, towards: ComplexArray, ratio: float, beams: list[int], part: Part) -> RealArray:
        """As powers and before the amplifiers' loss, (..., beams). The first beam's polarisation is co-polar."""
        element = self.cases[beams[0]].element.at_frequency(ratio)
        currents = self._currents(ratio)[:, beams]
        members = element.members(self.layout)
        terms = towards.size * max(len(self.layout), len(beams) * len(members))
        sizes = []
        for block in np.array_split(towards.ravel(), 1 + terms // _TERMS_PER_BLOCK):
            own_waves = waves(ratio * block, self.layout.position_wl)
            factors = np.stack([own_waves[:, own] @ currents[own] for own in members], axis=-1)
            sizes.append(array_size(part, element.vectors_uv(block.real, block.imag)[:, None], factors))
        found = np.concatenate(sizes) ** 2 / 10 ** (self._sent_db(ratio)[beams] / 10)
        return found.reshape(*towards.shape, len(beams))

    def ci_db(self, towards: ComplexArray, ratio: float, beam: int, rivals: list[int]) -> RealArray:
        """Of one beam."""
        gains = self.gains(towards, ratio, [beam, *rivals], "total")
        own = gains if self.cases[beam].element.is_scalar else self.gains(towards, ratio, [beam], "co")
        return power_db(own[..., 0]) - power_db(gains[..., 1:].sum(axis=-1))

    def built_gains(self, towards: ComplexArray, ratio: float, beam: int, part: Part, draws: Draws) -> RealArray:
        """The gain of one beam in each Monte Carlo trial, (directions, trials)."""
        point = OperatingPoint(ratio)
        radiator = self._radiators[beam].at(point)
        refuse_too_many_terms(radiator, towards, draws)
        if self._built[0] is not draws:
            self._built = draws, {}
        sent_db = self._built[1]
        if (beam, ratio) not in sent_db:
            mismatch_db = radiator.case.hardware.mismatch_db(self.layout, self._drives[:, [beam]] * draws.gains, ratio)
            radiated_db = built_radiated_db(radiator, [point], draws.of_currents(radiator).gains)[0]
            sent_db[beam, ratio] = radiated_db + mismatch_db
        return built_powers(radiator, ratio * towards, draws, point, part) / 10 ** (sent_db[beam, ratio] / 10)


# Each beam's check asks for the same one.
payload_of = lru_cache(maxsize=1)(Payload)


class InterferencePattern(ZonePattern):
    """Its level is one beam's C/I."""

    def __init__(self, payload: Payload, beam: int, rivals: list[int], ratio: float) -> None:
        super().__init__(ratio, payload.step)
        self._payload = payload
        self._beams = beam, rivals

    def level_dbi(self, towards: ComplexArray, factors: Factors | None = None, part: Part = "co") -> RealArray:
        return self._payload.ci_db(towards, self.ratio, *self._beams)

    def grid_over(self, zone: Zone) -> tuple[ComplexArray, Factors]:
        low, high = zone.box
        towards = np.arange(low.real, high.real, self.step) + 1j * np.arange(low.imag, high.imag, self.step)[:, None]
        return towards, towards


class InterferenceSweep(Sweep):
    """Its figures are one beam's least C/I in each of some zones."""

    def __init__(self, payload: Payload, beam: int, rivals: list[int], zones: list[Zone]) -> None:
        self.case: Case = payload.cases[beam]
        self.radius_wl = payload.layout.reach_wl
        self.slide_lobes = lobes_across_band(self.case.conditions, self.radius_wl, max(each.reach for each in zones))
        self.suspects = (1,) * len(zones)
        self.judged: dict[float, list[Extreme]] = {}
        self._zones = zones
        self._at = lambda ratio: InterferencePattern(payload, beam, rivals, ratio)

    def first_points(self) -> list[OperatingPoint]:
        return [OperatingPoint(ratio) for ratio in ratios(self.case.conditions, _FIRST_FREQUENCIES)]

    def judge(self, point: OperatingPoint) -> RealArray:
        self.judged[point.ratio] = [self._at(point.ratio).extreme(zone, LEAST) for zone in self._zones]
        return np.array([each.level_dbi for each in self.judged[point.ratio]])

    def estimates(self, ratio: float, shifts: ComplexArray) -> RealArray:
        lobes = [np.concatenate([each.lobes for each in own]) for own in zip(*self.judged.values(), strict=True)]
        found = self.judged.get(ratio) or map(self._at(ratio).extreme, self._zones, [LEAST] * len(lobes), lobes)
        return np.array([[each.level_dbi] for each in found])

    def worst(self, zone: int) -> tuple[float, Extreme]:
        """(the frequency at which a zone's C/I is least, that extreme)."""
        return min(((ratio, each[zone]) for ratio, each in self.judged.items()), key=lambda it: it[1].level_dbi)
