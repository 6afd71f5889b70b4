"""The penalty's rows for the regions of beams that are on at once. In nepers, with g_b = |F_b|² / power_b:

    floor        bound + slack - ½ ln g_b
    C/I          bound + slack - ½ ln g_b + ½ ln Σ g_k,    over the other beams k of its colour
    ceiling      ½ ln g_b - bound + slack
    isolation    ½ ln g_b - level_b - bound + slack,       where level_b - ½ ln g_b holds wherever b serves

The fields of all the beams in some directions are one product of matrices, and the adjoint is two more. With errors,
each |F| is first moved the wrong way by their scattered field.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...analysis.field import waves
from ...model import ComplexArray, Design, IntArray, RealArray
from ...refine.penalty import Penalty
from ...refine.samples import Radiated
from ...requirements.compiled import requirements_of
from ...requirements.operating import NOMINAL, OperatingPoint
from .constraints import held_frequencies
from .currents import Currents
from .fields import no_jacobian
from .pairs import Pairs
from .parametrisation import Parametrisation
from .rows import Rows, Scales
from .shared_sites import Block, blocks_of

# Peaks and dips are sought on so many samples to a lobe, served and spared. Of each beam's, so many are added, at least
# this many lobes apart.
_SOUGHT_PER_LOBE = 16, 11
_MOST_LOBES = 12
_LOBES_APART = 0.3
# The spared regions are wide, so their grid stays this rough.
_SPARED_PER_LOBE = 2.1
# Once lobes are added, only the directions within so many nepers of a bound are kept, served and spared.
_KEPT = 0.04, 0.3
# The verdict looks between the samples, so the rows aim this far inside.
_PAD = 1.2e-3
# All the rows of the served regions weigh like this many, however many beams there are.
_SERVED_ROWS = 400
_FLOOR_WEIGHT = 2.0
# Errors take at most this share of a field, which keeps its log finite.
_MOST_LOST = 0.9
_LEAST_GAIN = np.float32(1e-12)


class _Sites:
    """A block at one frequency."""

    def __init__(self, design: Design, block: Block, ratio: float) -> None:
        self.block = block
        self.ratio = ratio
        case = requirements_of(design).cases[block.beams[0]]
        vectors = case.element.at_frequency(ratio).vectors_uv(block.towards.real, block.towards.imag)
        self.vectors = vectors.astype(
            np.complex64 if np.iscomplexobj(vectors) else np.float32
        )  # (M, components, groups)
        rms = np.sqrt((np.abs(vectors) ** 2).sum(axis=1).mean(axis=1))
        self.noise = (case.noise(ratio * np.abs(block.towards)) * rms).astype(np.float32)
        self.uv = ratio * block.towards


class _Gains:
    """g of a block's beams, (M, B). It collects the penalty's derivatives by that, and takes them on."""

    def __init__(
        self, sites: _Sites, members: list[IntArray | slice], position_wl: ComplexArray, weights: ComplexArray
    ) -> None:
        """`weights` are the currents over the root of their power, (N, B)."""
        self._sites = sites
        self._members = members
        self._weights = weights
        self._waves = waves(sites.uv, position_wl)
        by_group = (
            sites.vectors[:, :, [g]] * (self._waves[:, own] @ weights[own])[:, None] for g, own in enumerate(members)
        )
        self._field = sum(by_group, next(by_group))  # (M, components, B)
        parts = self._field.real**2 + self._field.imag**2
        self.co = parts[:, 0] + _LEAST_GAIN
        self.total = self.co + parts[:, 1:].sum(axis=1) if parts.shape[1] > 1 else self.co
        self.by_total = np.zeros(self.co.shape, np.float32)
        self.by_co = np.zeros(self.co.shape, np.float32) if parts.shape[1] > 1 else self.by_total

    def adjoint(self, *, is_held: bool) -> tuple[ComplexArray, ComplexArray]:
        """(by x + j by y, (N,); by the log of each weight, (N, B))."""
        rows = np.flatnonzero(self.by_total.any(axis=1) | self.by_co.any(axis=1))
        by_field = 2 * self._field[rows].conj()
        by_field[:, 1:] *= self.by_total[rows, None]
        by_field[:, 0] *= self.by_total[rows] + (0 if self.by_co is self.by_total else self.by_co[rows])
        by_position = np.zeros(len(self._weights), complex)
        by_weight = np.zeros(self._weights.shape, np.complex64)
        for group, own in enumerate(self._members):
            by_factor = (self._sites.vectors[rows, :, group, None] * by_field).sum(axis=1)
            own_waves = self._waves[rows][:, own]
            by_weight[own] = self._weights[own] * (own_waves.T @ by_factor)
            if not is_held:
                turning = (own_waves * (by_factor @ self._weights[own].T)).imag
                by_position[own] = -2 * np.pi * self._sites.uv[rows] @ turning
        return by_position, by_weight


# Takes the violation of each row, and the gradient.
_Adjoint = Callable[[RealArray, RealArray], None]


class SharedRows(Rows):
    """Where there is an isolation, each beam has a level at each frequency."""

    def __init__(self, design: Design, parametrisation: Parametrisation, radius_wl: float) -> None:
        super().__init__(design, parametrisation, radius_wl)
        cases = requirements_of(design).cases
        footprints = [case.footprint for case in cases if case.footprint]
        self._ratios = held_frequencies(cases[0], radius_wl, max(each.reach for each in footprints))
        self.levels = len(cases) * len(self._ratios) * any(each.limits_of("isolation") for each in footprints)
        self._members = cases[0].element.members(parametrisation.start)
        self._points = [OperatingPoint(ratio) if design.coupling else NOMINAL for ratio in self._ratios]
        self._excitations = [(beam, point) for point in dict.fromkeys(self._points) for beam in range(len(cases))]
        self._count_level = np.float32(0.5 * np.log(self._full_power_elements))  # takes an EIRP's bound to a gain's
        self._pairs: Pairs | None = None

    def _sites_of(self, blocks: list[Block]) -> list[_Sites]:
        return [_Sites(self._design, block, ratio) for ratio in self._ratios for block in blocks]

    def sample(self, per_lobe: float) -> None:
        self._sites = self._sites_of(blocks_of(self._design, self._radius_wl, per_lobe, _SPARED_PER_LOBE))
        served_rows = sum(len(each.uv) for each in self._sites if each.block.owner is not None)
        self._served_weight = np.sqrt(_SERVED_ROWS / served_rows)

    @property
    def work_per_evaluation(self) -> float:
        elements = len(self._group)
        terms = sum(0.1 + len(each.uv) * elements * (40 + len(each.block.beams)) / 7e6 for each in self._sites)
        return 0.3 + terms + len(self._design.beams) * elements / 8e3 + len(self._ratios) * elements**2 / 1e5

    def _sent(self, frequency: int, currents: ComplexArray) -> RealArray:
        """The power against which each beam's gain is counted. The adjoint of each is kept for later."""
        if self._pairs is None:  # embedded patterns are in realised gain
            return (np.abs(currents) ** 2).sum(axis=0)
        coupled = self._pairs.coupled(currents, OperatingPoint(self._ratios[frequency]))
        by_radiated = np.zeros(currents.shape[1])
        sent = [
            self._currents.with_mismatch(
                (beam, self._points[frequency]), Radiated(power, no_jacobian, partial(np.add.at, by_radiated, beam))
            )
            for beam, power in enumerate((currents.conj() * coupled).real.sum(axis=0).tolist())
        ]
        self._powers.append((coupled, by_radiated, sent))
        return np.array([each.power for each in sent])

    def evaluate(self, position_wl: ComplexArray, drives: ComplexArray) -> None:
        design = self._design
        is_held = self._parametrisation.is_held
        self._position_wl = position_wl
        if not (design.embedded or (is_held and self._pairs)):
            self._pairs = Pairs(design.element, position_wl, self._radius_wl, self._group)
        self._currents = Currents(design, position_wl, drives, self._excitations, is_held=is_held)
        self._powers: list[tuple[ComplexArray, RealArray, list[Radiated]]] = []
        self._each_currents = []
        self._weights = {}
        for frequency, (ratio, point) in enumerate(zip(self._ratios, self._points, strict=True)):
            currents = np.array([self._currents.of[beam, point] for beam in range(len(drives))], np.complex64).T
            self._each_currents.append(currents)
            self._weights[ratio] = currents / np.sqrt(self._sent(frequency, currents), dtype=np.float32)
        self._gains = [self._gains_at(each) for each in self._sites]

    def _gains_at(self, sites: _Sites) -> _Gains:
        return _Gains(sites, self._members, self._position_wl, self._weights[sites.ratio][:, sites.block.beams])

    def _level_columns(self, sites: _Sites) -> IntArray:
        """Of the block's beams, counted back from the end of the variables `level`."""
        return self._ratios.index(sites.ratio) * len(self._design.beams) + sites.block.beams - self.levels

    def first_levels(self) -> RealArray:
        levels = np.zeros(self.levels)
        for sites, gains in zip(self._sites, self._gains, strict=True) if self.levels else ():
            if (owner := sites.block.owner) is not None:
                least = np.full(len(sites.block.beams), np.inf)
                np.minimum.at(least, owner, gains.co[np.arange(len(owner)), owner])
                levels[self._level_columns(sites)] = 0.5 * np.log(least)
        return levels

    def scales(self) -> Scales:
        # Spots and their rivals lie within the first grating lobe.
        return Scales(np.sqrt(self._full_power_elements), 1 / self._design.spacing_in_force_wl)

    def _scatter(self, penalty: Penalty, sites: _Sites) -> RealArray:
        """The field that is kept clear of each bound, (M,). The beams' weights have much the same size."""
        return penalty.back_off * np.linalg.norm(self._weights[sites.ratio][:, 0]) * sites.noise

    def _served_rows(self, penalty: Penalty, sites: _Sites, gains: _Gains) -> list[tuple[RealArray, _Adjoint]]:
        """(how far each direction is past its bound, the adjoint) for its floors, its C/I and any level."""
        bounds, owner = sites.block.bounds, sites.block.owner
        own = np.arange(len(sites.uv)), owner
        scatter = self._scatter(penalty, sites)
        # The carrier is the beam's own co-polar field. The errors' scattered field may oppose it.
        carrier = np.sqrt(gains.co[own])
        least_carrier = np.maximum(carrier - scatter, (1 - _MOST_LOST) * carrier)
        level = np.log(least_carrier)
        level_by_gain = np.where(carrier - scatter < least_carrier, 1 / carrier, 1 / least_carrier) / (2 * carrier)
        # The interference is the field of its rivals' summed power. Their errors differ, so the scattered powers add.
        rivals = len(sites.block.beams) - 1
        interference = np.sqrt(np.maximum(gains.total.sum(axis=1) - gains.total[own], _LEAST_GAIN))
        most_interference = np.hypot(interference + scatter / 2, scatter * np.sqrt(rivals) / 2)

        def of_floor(violation: RealArray, _: RealArray) -> None:
            gains.by_co[own] -= violation * level_by_gain

        def of_ci(violation: RealArray, gradient: RealArray) -> None:
            by_rival = violation * (interference + scatter / 2) / (2 * interference * most_interference**2)
            gains.by_total += by_rival[:, None].astype(np.float32)
            gains.by_total[own] -= by_rival
            of_floor(violation, gradient)

        floor = np.maximum(bounds["floor"], bounds["EIRP floor"] - self._count_level)
        rows: list[tuple[RealArray, _Adjoint]] = [
            (floor - level, of_floor),
            (bounds["ci"] - level + np.log(most_interference), of_ci),
        ]
        if not self.levels:
            return rows
        columns = penalty.variables["level"].stop + self._level_columns(sites)[owner]

        def of_level(violation: RealArray, gradient: RealArray) -> None:
            np.add.at(gradient, columns, violation)
            of_floor(violation, gradient)

        return [*rows, (penalty.x[columns] - level, of_level)]

    def _spared_rows(
        self, penalty: Penalty, sites: _Sites, gains: _Gains, within: float
    ) -> list[tuple[RealArray, _Adjoint, tuple[IntArray, IntArray]]]:
        """The same for each kind of upper bound, with (direction, beam) of the rows that come within so many nepers."""
        found: list[tuple[RealArray, _Adjoint, tuple[IntArray, IntArray]]] = []
        scatter = self._scatter(penalty, sites)
        sizes = np.sqrt(gains.total) + scatter[:, None]
        columns = penalty.variables["level"].stop + self._level_columns(sites)
        for name, bounds in sites.block.bounds.items():
            shift = {"EIRP ceiling": -self._count_level, "ceiling": 0}.get(name)
            shifts = (
                np.full(len(columns), shift, np.float32) if shift is not None else penalty.x[columns].astype(np.float32)
            )
            excess = np.log(sizes) - bounds - shifts
            near = np.nonzero(excess > -within)

            def adjoint(
                violation: RealArray, gradient: RealArray, near: tuple[IntArray, ...] = near, name: str = name
            ) -> None:
                gains.by_total[near] += violation / (2 * sizes[near] * np.sqrt(gains.total[near]))
                if name == "isolation":
                    np.add.at(gradient, columns[near[1]], -violation)

            found.append((excess[near], adjoint, (near[0], near[1])))
        return found

    def add_rows(self, penalty: Penalty) -> None:
        served_weight = self._served_weight
        for sites, gains in zip(self._sites, self._gains, strict=True):
            if sites.block.owner is None:
                for excess, adjoint, _ in self._spared_rows(penalty, sites, gains, max(penalty.slack, 0) + 2 * _PAD):
                    _add(penalty, excess, adjoint, served_weight, 1)
                continue
            weights, slack_shares = (_FLOOR_WEIGHT, 1, 1), (1, 1, 0)
            for row, weight, share in zip(
                self._served_rows(penalty, sites, gains), weights, slack_shares, strict=False
            ):
                _add(penalty, *row, weight * served_weight, share)
        self._currents.add_rows(penalty)

    def adjoint(self) -> tuple[ComplexArray, ComplexArray]:
        is_held = self._parametrisation.is_held
        by_position = np.zeros(len(self._position_wl), complex)
        by_weights = {ratio: np.zeros(each.shape, complex) for ratio, each in self._weights.items()}
        for sites, gains in zip(self._sites, self._gains, strict=True):
            own_by_position, by_weight = gains.adjoint(is_held=is_held)
            by_position += own_by_position
            by_weights[sites.ratio][:, sites.block.beams] += by_weight
        by_currents = dict.fromkeys(self._points, 0 * by_weights[self._ratios[0]])
        for frequency, (ratio, point) in enumerate(zip(self._ratios, self._points, strict=True)):
            by_current = by_weights[ratio]
            if self._pairs:
                # A weight is a current over the root of its power.
                currents = self._each_currents[frequency]
                coupled, by_radiated, sent = self._powers[frequency]
                for each, by_log_size in zip(sent, by_current.real.sum(axis=0).tolist(), strict=True):
                    each.adjoint(-0.5 * by_log_size / each.power)
                by_current += 2 * by_radiated * currents * coupled.conj()
                if not is_held:
                    by_position += self._pairs.by_position(currents, {OperatingPoint(ratio): 1.0}, by_radiated)
            by_currents[point] = by_currents[point] + by_current
        by_drive = np.zeros((len(self._design.beams), len(by_position)), complex)
        for beam, point in self._excitations:
            by_position, own = self._currents.adjoint((beam, point), by_position, by_currents[point][:, beam])
            by_drive[beam] += own
        return by_position, by_drive

    def _tightest(self, towards: ComplexArray, beam: IntArray, excess: RealArray) -> list[int]:
        """For each beam, the tightest few of some rows that lie well apart."""
        apart = _LOBES_APART / (2 * self._radius_wl)
        kept = []
        order = np.lexsort([-excess, beam])
        for own in np.split(order, np.flatnonzero(np.diff(beam[order])) + 1):
            for _ in range(_MOST_LOBES):
                if len(own):
                    kept.append(int(own[0]))
                    own = own[np.abs(towards[own] - towards[own[0]]) > apart]
        return kept

    def _near_rows(
        self, penalty: Penalty, sites: _Sites, gains: _Gains, within: float
    ) -> list[tuple[RealArray, IntArray, IntArray]]:
        """For each kind of bound, (excess, direction, beam) of the rows that come within so many nepers of it."""
        owner = sites.block.owner
        if owner is None:
            return [(excess, *near) for excess, _, near in self._spared_rows(penalty, sites, gains, within)]
        nearby = [(each, np.flatnonzero(each > -within)) for each, _ in self._served_rows(penalty, sites, gains)]
        return [(excess[near], near, owner[near]) for excess, near in nearby]

    def add_lobes(self, penalty: Penalty, within: float, most: int) -> None:
        demanded = max(penalty.slack, 0)
        dense = self._sites_of(blocks_of(self._design, self._radius_wl, *_SOUGHT_PER_LOBE, has_far_edges=True))
        for index, (sites, gains, sought) in enumerate(zip(self._sites, self._gains, dense, strict=True)):
            reach = _KEPT[sites.block.owner is None] + demanded
            kept = [site for _, site, _ in self._near_rows(penalty, sites, gains, reach)]
            added = [
                site[self._tightest(sought.block.towards[site], beam, excess)]
                for excess, site, beam in self._near_rows(penalty, sought, self._gains_at(sought), within + demanded)
            ]
            block = sites.block.take(np.unique(np.concatenate(kept)))
            block = block.joined(sought.block.take(np.unique(np.concatenate(added))))
            self._sites[index] = _Sites(self._design, block, sites.ratio)


def _add(penalty: Penalty, excess: RealArray, adjoint: _Adjoint, weight: float, slack_share: float) -> None:
    """Rows that hold where the excess is not positive, with this share of the slack."""
    slack_column = penalty.slack_column

    def weighted(violation: RealArray, gradient: RealArray) -> None:
        adjoint(weight * violation, gradient)
        gradient[slack_column] += slack_share * weight * violation.sum()

    if slack_share:
        penalty.require(excess + _PAD / 2)
    penalty.add(weight * (excess + slack_share * (_PAD + penalty.slack)), lambda _: None, weighted)
