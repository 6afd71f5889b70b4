"""The optimiser as the search sees it: an arrangement, the feeds, and a starter."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from ...model import NEPERS_PER_DB, Design, InputError, Layout, Method, Result
from ...model.limits import MAX_COUPLED_ELEMENTS, MAX_FREE_POSITIONS, MAX_PAIRED_ELEMENTS
from ...model.tuning import Tuning
from ...requirements.compiled import requirements_of
from ...requirements.hardware import hardware_of
from ...sources.equivalents import smoothest
from ...sources.source import Source, SourceFamily
from ..protocol import Aim, Candidate, Geometry, Move, Start
from ..rings.geometry import ConcentricRings
from .advice import foreseen
from .arrangements import Anywhere, Arrangement, Held, InRings
from .exchange import exchanged
from .model import ElementModel
from .refine import ROUGH_PER_LOBE, Refinement
from .sizes import Sizes
from .starters import FromSources, spreading_phases, starter_for, sunflower

# Of the usual budget. A few first trials would use up a quick one, and a coupled trial is several times dearer.
_WORK_SHARE = 1.5
_QUICK_WORK_SHARE = 2.5
_COUPLED_WORK_SHARE = 4.0
_MANY_ELEMENTS = 400  # with no symmetry, one trial of so many takes a whole quick search
# Of the elements that would fill a source: the shares that an unrefined sunflower tries, and a first guess's range.
_FILL_FACTORS = 0.2, 0.3, 0.42, 0.56, 0.75
_FIRST_FILL = 0.12, 0.6
_OVERSIZED_FILL = 0.5, 0.9
# A start packs each feed to at most this share of a hexagonal lattice.
_PACKING = 0.65, 0.95
# Rings that miss by more than this are no start.
_USEFUL_MISS_DB = 3.0
_REPHASED_SHARE = 0.4  # of the new shapes for several beams
_SHAPING_WORK = 10
_NEAR_GROWTH = 1.15
_MOST_EXCHANGES = 4  # in one retouch
_FEWER_IN_A_MIX = 0.12  # the mean by which a fresh start falls short of the count to reach, in its log
_LOPSIDED_SHARE = 0.7  # of the fresh starts for a shaped beam have the least symmetry
_SLIGHT = 0.1  # a change in the log of the count
# Where Bessel rings are only a start for what is asked, this share of fresh trials take theirs.
_RINGS_SHARE = 0.6
# A crowded centre couples most, so those rings are shaped for one of these multiples of the spacing.
_ROOM_FOR_MODEL = 1.2
_ROOMINESS = 1.0, 1.05, 1.1, 1.15


class Elementwise(Geometry[Layout]):
    finds_its_count = False
    patience = 60  # only a small array can afford so many trials, and it has few shapes to try

    def __init__(self, design: Design, tuning: Tuning, arrangement: type[Arrangement] | None = None) -> None:
        """The arrangement is the design's, unless another is given."""
        super().__init__(design, tuning)
        self.tuning = tuning.for_elements(self._slack_per_efold(design))
        if design.mix:  # which feeds serve best is found mostly by fresh starts, of every size
            self.tuning = replace(self.tuning, first_trials=(6, 12), fresh_share=(0.2, 0.4), small_sources_first=0)
        # A beam that a mask shapes may need half the elements with a small aperture whose phases are far from round.
        self._is_shaped = not (design.needs_own_phases or all(beam.is_pencil() for beam in design.beams))
        if self._is_shaped and not design.mix:
            self.tuning = replace(self.tuning, first_trials=(8, 4))
        self.follows_best_size = not self._is_shaped
        self._feeds = Sizes(design)
        self._starter = starter_for(design)
        self.arrangement = (arrangement or (InRings if design.arrangement.in_rings else Anywhere))(design, self._feeds)
        self.holder = self.arrangement.holder
        self.has_own_phases = self.arrangement.has_own_phases
        self.follows_sources = not (self.has_own_phases or design.mix)

    @staticmethod
    def _slack_per_efold(design: Design) -> float:
        """A floor on gain buys little from more elements, and an EIRP twice. A mix can make up by larger feeds."""
        if design.shared_beams:  # their gain grows with the count
            return 0.9 if design.has_eirp else 0.45
        usual = 0.55 if design.has_eirp else 0.25 if design.has_regions else 0.4
        return min(usual, 0.35) if design.mix else usual

    def with_design(self, design: Design) -> Self:
        return type(self)(design, self.given_tuning, type(self.arrangement))

    def work_share(self, *, is_quick: bool) -> float:
        if is_quick:
            return _QUICK_WORK_SHARE
        if self.design.coupling:
            return _COUPLED_WORK_SHARE
        # Where rings or single feeds were searched first, they have taken their part.
        return _WORK_SHARE * (0.6 if self.design.mix or self.simpler(is_long=True) else 1)

    def capacity(self) -> int:
        design = self.design
        most = MAX_PAIRED_ELEMENTS if design.mix or design.has_regions else MAX_FREE_POSITIONS
        return min(self.arrangement.capacity(), MAX_COUPLED_ELEMENTS if design.coupling else most)

    @cached_property
    def _rings(self) -> ConcentricRings:
        """Of one uncoupled feed, under round masks."""
        return ConcentricRings(self.design.for_sources().for_rings(), self.given_tuning)

    @cached_property
    def _rings_to_start(self) -> ConcentricRings:
        """They leave room in the mask for the error of the hardware's model, as the array must."""
        design = self._rings.design
        cases = requirements_of(self.design).cases
        room_db = min(
            _ROOM_FOR_MODEL * cases[0].hardware.model_error / NEPERS_PER_DB,
            *((each.mask.least_gap_db() / 2 - design.spare_margin_db) / 2 for each in cases),
        )
        return self._rings.with_design(design.model_copy(update={"spare_margin_db": design.spare_margin_db + room_db}))

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return self._with_sources().source(beam, radius_wl, persist=persist)

    def sources_of(self, layout: Layout) -> list[Source]:
        return self._with_sources().sources_of(layout)

    def _with_sources(self) -> ConcentricRings:
        if self.design.has_regions:
            raise InputError.of("beams", "have regions, which follow no continuous source; use the layout itself.")
        return self._rings

    def starts(self) -> Sequence[Start]:
        return self._starter.starts(self.arrangement.sizes)

    def simpler(self, *, is_long: bool) -> Geometry[Any] | None:
        """Bessel rings, unless they would be of other feeds, or the array is so large that a symmetry does better."""
        design = self.design
        is_folded = self.arrangement.folds(self.capacity(), design.aperture_radius_wl)[0] > design.arrangement.fold
        return (
            None
            if design.has_regions or design.mix or (is_folded and design.element.width_wl < 1)
            else self._rings_to_start
        )

    def inherit(self, result: Result) -> Layout | None:
        is_useful = result.report.meets or result.report.margin_db > -_USEFUL_MISS_DB
        return self._steered(result.layout, 1) if is_useful and len(result.layout) <= self.capacity() else None

    def has_quicker_starts(self, layout: Layout) -> bool:
        """A symmetric array is refined in one sector alone."""
        is_like = not (self.design.needs_own_phases or self.design.mix)
        return is_like and len(layout) > _MANY_ELEMENTS and len(self.arrangement.folds(len(layout), 0)) > 1

    def _steered(self, layout: Layout, sign: int) -> Layout:
        """An element keeps its part in the beam only if the steering follows its place, and the phase of its feed."""
        steering_deg = np.degrees(self._starter.steering_phase(layout.position_wl))
        if (mix := self.design.mix) and mix.polarisation_in_use:
            at_boresight = mix.polarised(None).vectors_at(0.0, 0.0)[0]
            steering_deg = steering_deg - np.angle(at_boresight, deg=True)[mix.group_of(layout.feeds)]
        return replace(layout, phase_deg=layout.phase_deg + sign * steering_deg)

    def _filling(self, radius_wl: float, pitch_wl: float) -> float:
        """How many elements fill a disc, in a square lattice."""
        return float(np.pi * (min(radius_wl, self.placement.radius_wl) / pitch_wl + 0.5) ** 2)

    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterator[Candidate[Layout]]:
        lit = FromSources(self.design).following([smoothest(family, 1)[0] for family in start])
        filling = self._filling(lit.radius_wl, self._feeds.pitches_wl[0])
        for count in [elements] if elements else [int(fill * filling) + 1 for fill in _FILL_FACTORS]:
            rng = np.random.default_rng(0)
            layout = sunflower(self.placement, self._feeds, lit, count, self.placement.symmetry, _PACKING[1], rng)
            yield self.adopt(self._steered(layout, 1))

    def can_adopt(self, layout: Layout) -> bool:
        return self.arrangement.can_adopt(layout)

    def adopt(self, layout: Layout) -> Candidate[Layout]:
        return Candidate(self.arrangement.adopted(replace(layout, feed=self._feeds.allowed(layout.feeds))))

    def _fresh_rings(self, start: Start, aim: Aim, rng: Generator) -> Candidate[Layout]:
        design = self._rings_to_start.design
        spacing_wl = design.spacing_in_force_wl * (rng.choice(_ROOMINESS) if self.design.coupling else 1)
        rings = self._rings.with_design(design.model_copy(update={"min_spacing_wl": float(spacing_wl)}))
        # With a count to reach, they take all of it.
        own_aim = replace(aim, least_slack=-np.inf, shrink=aim.shrink and aim.elements >= self.capacity())
        shaped = rings.propose("fresh", start, own_aim, rng)
        return replace(self.adopt(self._steered(shaped.layout(), 1)), work=shaped.work)

    def sunflower(self, start: Start, aim: Aim, rng: Generator) -> Layout:
        """A random one, without the steering."""
        scales = self._starter.scales
        pitches_wl = self._feeds.pitches_wl
        pitch_wl = rng.choice(pitches_wl) if aim.shrink else pitches_wl[0]
        radius_wl = start[0].radius_wl
        fills = _OVERSIZED_FILL if not aim.shrink else self.arrangement.usual_fill if scales else _FIRST_FILL
        count = min(4 + np.exp(rng.uniform(*np.log(fills))) * self._filling(radius_wl, pitch_wl), aim.elements)
        if aim.elements < self.capacity():
            # There is a count to reach, and an aperture that scales follows from it.
            count = aim.elements
            if len(pitches_wl) > 1 and aim.shrink:  # larger feeds may well do with fewer
                count = int(np.ceil(count * np.exp(-min(rng.exponential(_FEWER_IN_A_MIX), 5 * _FEWER_IN_A_MIX))))
            if scales and len(pitches_wl) == 1:
                needed_wl = pitch_wl * (np.sqrt(count / rng.uniform(*self.arrangement.usual_fill) / np.pi) - 0.5)
                radius_wl = float(np.clip(needed_wl, pitch_wl / 2, self.placement.radius_wl))
            count = min(count, 4 + self._filling(radius_wl, pitches_wl[0]))
        folds = self.arrangement.folds(int(count), radius_wl)
        fold = folds[0] if self._is_shaped and rng.random() < _LOPSIDED_SHARE else int(rng.choice(folds))
        lit = self._starter.illumination(start, radius_wl, rng)
        return sunflower(self.placement, self._feeds, lit, int(count), fold, rng.uniform(*_PACKING), rng)

    def _fresh_sunflower(self, start: Start, aim: Aim, rng: Generator) -> Candidate[Layout]:
        layout = self.sunflower(start, aim, rng)
        sketches = []

        def sketch(layout: Layout) -> Layout:
            free = Refinement(self.design, Anywhere(self.design, self._feeds).parametrisation, aim)
            sketches.append(free.sketched(self._steered(layout, 1)))
            return self._steered(sketches[-1].shape, -1)

        layout = self._steered(self.arrangement.from_sunflower(layout, sketch, rng), 1)
        return Candidate(layout, work=_SHAPING_WORK + sum(each.work for each in sketches))

    def _neighbour(self, layout: Layout, elements: int, *, is_bold: bool, rng: Generator) -> Layout:
        def unwanted() -> np.ndarray:
            parametrisation = self.arrangement.parametrisation(layout)
            return ElementModel(self.design, parametrisation, Aim(elements), ROUGH_PER_LOBE).unwanted()

        moved = self.arrangement.neighbour(self._steered(layout, -1), elements, unwanted, is_bold=is_bold, rng=rng)
        # With the positions held, or held steady by the other beams, one beam can try another way to spread its power.
        is_steady = isinstance(self.arrangement, Held) or (self._starter.scales and layout.beams > 1)
        if is_bold and is_steady and rng.random() < (_REPHASED_SHARE if layout.beams > 1 else 0.7):
            beam = rng.integers(layout.beams)
            phase_deg = moved.phase_deg.copy()
            phase_deg[beam] = np.degrees(spreading_phases(self.design, moved.position_wl, rng)[beam])
            moved = replace(moved, phase_deg=phase_deg)
        return self._steered(moved, 1)

    def propose(self, move: Move, parent: Start | Candidate[Layout], aim: Aim, rng: Generator) -> Candidate[Layout]:
        if not isinstance(parent, Candidate):
            has_rings = self.has_own_phases and not self.design.mix and self.simpler(is_long=True)
            takes_rings = has_rings and rng.random() < _RINGS_SHARE
            return (self._fresh_rings if takes_rings else self._fresh_sunflower)(parent, aim, rng)
        is_bold = move == "reshape"
        elements = min(aim.elements, parent.elements) if is_bold and aim.shrink else aim.elements
        layout = self._neighbour(parent.shape, elements, is_bold=is_bold, rng=rng)
        is_slight = not is_bold and parent.change == "none" and abs(np.log(len(layout) / parent.elements)) < _SLIGHT
        work = float(_SHAPING_WORK)
        # A ghost would scatter if the elements coupled, and would break any orbit.
        is_loose = len(set(self.arrangement.parametrisation(layout).orbit)) == len(layout) and not self.design.coupling
        for _ in range(rng.integers(_MOST_EXCHANGES + 1) if is_slight and is_loose else 0):
            layout, own_work = exchanged(self.design, layout, rng)
            work += own_work
        return Candidate(layout, work=work, change="slight" if is_slight else "new")

    def refine(self, candidate: Candidate[Layout], aim: Aim) -> Candidate[Layout]:
        # Only a layout that is to keep its slack, and turn it into margin, is polished as it stands.
        change = "slight" if candidate.change == "none" and not aim.for_margin else candidate.change
        return Refinement(self.design, self.arrangement.parametrisation, aim).refined(candidate.shape, change)

    def slack_near(self, candidate: Candidate[Layout], elements: int) -> float:
        count = min(elements, int(_NEAR_GROWTH * candidate.elements) + 1)
        layout = self._neighbour(candidate.shape, count, is_bold=False, rng=np.random.default_rng(0))
        return Refinement(self.design, self.arrangement.parametrisation, Aim(count)).sketched(layout).slack

    def margin_bound_db(self, beam: int) -> float | None:
        return super().margin_bound_db(beam) if self.follows_sources and self.design.beams[beam].is_round else None

    def own_guess(self, result: Result) -> str | None:
        return None if hardware_of(self.design).has_groups else next(foreseen(self.design, self.capacity()), None)
