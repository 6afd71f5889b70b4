"""Concentric rings. A new shape is first settled on the fractional model, and then polished on the exact one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.random import Generator

from ...model import BoolArray, Design, InputError, Layout, Method, Result, Rings, power_db
from ...model.limits import MAX_ELEMENTS
from ...refine.model import Stage
from ...sources.best import circular_source
from ...sources.common import CommonSource, common_sources
from ...sources.equivalents import smoothest
from ...sources.source import Source, SourceFamily
from ..protocol import Aim, Candidate, Geometry, Move, Start
from . import moves
from .fractional import BOLD, BRIEF, USUAL, FractionalModel, settle_fractional
from .packing import capacity, make_fit, ring_capacity
from .parity import likeliest
from .polish import polish
from .shared_taper import shared_taper
from .starts import fresh_rings, source_ladder
from .symmetry import joined, order_of, parted, reorderings, sharing, symmetrised
from .taper import amplitude_taper, complex_taper, with_local_phases

_TAPERS = {"complex": complex_taper, "amplitude": amplitude_taper}
_FLIPS_PER_RADIUS = 3
# Of the elements that fill a source, the shares that an unrefined taper tries.
_FILL_FACTORS = 0.2, 0.3, 0.42, 0.56, 0.75
_CREST_RANGE = (0.6, 1.8)
_MOST_CREST_CORRECTION = 0.2
# The fractional model is expected to promise this much more slack than the exact one finds.
_USUAL_ROUNDING_LOSS = 0.01
_ROUNDING_WORK = 0.15
# Of the log of the ripple's crest factor: its spread from trial to trial, and how fast exact results correct it.
_CREST_SPREAD = 0.14
_CREST_GAIN = 1.5
# Symmetric counts lower that factor to this share, and are tried unless they then cost more slack than this.
_SYMMETRIC_CREST = 0.8
_SYMMETRIC_DOUBT = 0.05
# The price of elements, in choosing among the moves of one trial, against the credit that the search gives.
_PRICE_PER_CREDIT = 0.8


def _best_of(candidates: Sequence[Candidate[Rings]], slack_per_efold: float = 0) -> Candidate[Rings]:
    """At this price of elements. It bears the work of them all."""
    best = max(candidates, key=lambda each: each.slack - slack_per_efold * np.log(each.shape.count.sum()))
    return replace(best, work=sum(each.work for each in candidates))


def _uneven_element(design: Design) -> str | None:
    """A sentence if the element's variation with φ alone fills some beam's ripple band."""
    for mask in design.beams:
        theta_deg = np.linspace(*mask.coverage_deg(), 50)
        low, high = design.element.field_range(theta_deg)
        spread_db = power_db(high**2) - power_db(low**2)
        over_db = spread_db - (mask.upper(theta_deg) - mask.lower(theta_deg) - 2 * design.spare_margin_db)
        worst = over_db.argmax()
        if over_db[worst] > 0:
            return (
                f"Most likely the element binds: at {theta_deg[worst]:.3g}° it varies with φ by "
                f"{spread_db[worst]:.2f} dB, more than the ripple band allows, and rings are designed as round."
            )
    return None


class ConcentricRings(Geometry[Rings]):
    holder = "rings hold"
    loses_shapes = True
    _fractional_model = FractionalModel

    def capacity(self) -> int:
        return min(capacity(self.placement), MAX_ELEMENTS)

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return circular_source(self.design, beam, radius_wl, persist=persist)

    def common_sources(self) -> list[CommonSource]:
        beams = range(len(self.design.beams))
        if len(beams) == 1:
            return []
        return common_sources(self.design, [self.source(beam, self.design.aperture_radius_wl) for beam in beams])

    def sources_of(self, layout: Layout) -> list[Source]:
        return [each.source for each in self.common_sources()] or super().sources_of(layout)

    def own_guess(self, result: Result) -> str | None:
        return _uneven_element(self.design)

    def can_adopt(self, layout: Layout) -> bool:
        return layout.as_rings() is not None

    def starts(self) -> Sequence[Start]:
        return source_ladder(self.design)

    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterator[Candidate[Rings]]:
        placement = self.placement
        pitch_wl = max(self.placement.spacing_wl, 0.5)
        full = ring_capacity(np.arange(0, min(start[0].radius_wl, placement.radius_wl), pitch_wl), pitch_wl).sum()
        counts = [elements] if elements else [min(int(np.ceil(fill * full)), MAX_ELEMENTS) for fill in _FILL_FACTORS]
        if len(start) == 1:
            for source, count in product(smoothest(start[0], _FLIPS_PER_RADIUS), counts):
                yield Candidate(_TAPERS[method](placement, source, count).rings)
            return
        sources = [each.source for each in common_sources(self.design, start)]
        for count in counts:
            rings = make_fit(placement, shared_taper(placement, sources, count, shares=np.ones(len(sources))), count)
            yield Candidate(rings if method == "complex" else with_local_phases(rings, sources))

    def adopt(self, layout: Layout) -> Candidate[Rings]:
        if not (rings := layout.as_rings()):
            raise InputError("start is not made of labelled, even rings with one excitation each; give a ring layout.")
        return Candidate(make_fit(self.placement, rings, rings.elements) if self.placement.misplaces(layout) else rings)

    def simpler(self, *, is_long: bool) -> "ConcentricRings | None":
        """Rounding blurs the comparison of shapes, so a long search seeks the shape with free phases first."""
        conditions = self.design.conditions
        if not (is_long and conditions.phase_bits):
            return None
        return self.with_design(self.design.under(conditions.without("phase_bits")))

    def _settled(
        self, rings: Rings, aim: Aim, crest: float, stages: Sequence[Stage], is_held: BoolArray | None = None
    ) -> Candidate[Rings]:
        return settle_fractional(self.design, rings, aim, crest, stages, is_held, self._fractional_model)

    def _fresh(self, start: Start, aim: Aim, rng: Generator) -> list[Rings]:
        """The best of these, once settled, goes on."""
        return [fresh_rings(self.design, start, aim, self.tuning.signed_share, rng)]

    def _reshaped(self, rings: Rings, rng: Generator) -> Rings:
        return moves.pick(moves.RESHAPING, rng)(self.placement, rings, rng)

    def _polished(self, rings: Rings, aim: Aim) -> Candidate[Rings]:
        return polish(self.design, rings, aim)

    def _fractional(
        self, move: Move, parent: Start | Candidate[Rings], aim: Aim, crest: float, rng: Generator
    ) -> Candidate[Rings]:
        tuning = self.tuning
        placement = self.placement
        price = tuning.credit_per_efold * _PRICE_PER_CREDIT

        def settle(rings: Rings, stages: Sequence[Stage] = USUAL, aim: Aim = aim) -> Candidate[Rings]:
            # The fractional model grows the count if that pays, so the start need only be near.
            elements = min(aim.elements, rings.elements + 3 if aim.shrink else int(1.6 * rings.elements) + 3)
            return self._settled(make_fit(placement, rings, elements), aim, crest, stages)

        def settle_or_split(rings: Rings) -> Candidate[Rings]:
            # Where rings are full, more elements are of no use without another ring.
            return _best_of([settle(rings), settle(moves.split(placement, rings, rng))])

        def hop(rings: Rings) -> Candidate[Rings]:
            return settle(self._reshaped(rings, rng))

        if not isinstance(parent, Candidate):
            return _best_of([settle(each, BOLD) for each in self._fresh(parent, aim, rng)], price)
        if move == "resize":
            return settle_or_split(parent.shape) if aim.elements > parent.elements else settle(parent.shape)
        if move == "prune":
            thrifty = replace(aim, shrink=True, least_slack=-np.inf)
            glances = [settle(each, BRIEF, thrifty) for each in moves.less_one_ring(parent.shape)]
            best = _best_of(glances, price)
            return _best_of([best, settle_or_split(best.shape)])
        best = hop(parent.shape)
        for _ in range(tuning.hops - 1):
            other = hop((best if best.slack > aim.least_slack else parent).shape)
            best = _best_of([best, other], price)
        return best

    def _retouched(self, rings: Rings, elements: int, rng: Generator) -> Rings:
        tied, rest = parted(rings, order_of(rings))
        has_leeway = len(tied) > 0 and len(rest) > 1 and tied.elements < elements
        if has_leeway and rng.random() < 0.5:
            return joined(tied, moves.retouched(self.placement, rest, elements - tied.elements, rng))
        return moves.retouched(self.placement, rings, elements, rng)

    def _rounded(self, fractional: Candidate[Rings], order: int, aim: Aim, rng: Generator) -> Candidate[Rings]:
        """With whole counts. Those that are multiples of a symmetry's order stay."""
        tied, rest = parted(fractional.shape, order)
        if not len(rest) or tied.elements >= aim.elements:
            return replace(fractional, shape=tied)
        options = moves.roundings(self.placement, rest, aim.elements - tied.elements, rng, self.tuning.roundings)
        shape = likeliest(self.design, fractional.shape, [joined(tied, each) for each in options])
        return replace(fractional, shape=shape, work=fractional.work + _ROUNDING_WORK * len(options))

    def _held(self, rings: Rings, order: int, aim: Aim, crest: float) -> Candidate[Rings]:
        """Settled on the fractional model, with the counts of a symmetry as they are."""
        return self._settled(rings, aim, crest * _SYMMETRIC_CREST, USUAL, sharing(rings, order))

    def _symmetric(self, fractional: Candidate[Rings], aim: Aim, crest: float, rng: Generator) -> Candidate[Rings]:
        """With symmetric counts, or with the usual ones if those cost too much."""
        rings, order = symmetrised(self.design, self.placement, fractional.shape, aim.elements, rng)
        if order:
            least_slack = max(aim.least_slack, fractional.slack - _SYMMETRIC_DOUBT)
            held = self._held(rings, order, replace(aim, least_slack=least_slack), crest)
            work = fractional.work + held.work
            if held.slack > least_slack:
                return self._rounded(replace(held, work=work, calibration=crest), order, aim, rng)
            fractional = replace(fractional, work=work)
        return self._rounded(fractional, 0, aim, rng)

    def _reordered(self, parent: Candidate[Rings], aim: Aim, rng: Generator) -> Candidate[Rings] | None:
        """A symmetric parent at another count, if it can keep its shape."""
        doubting = replace(aim, least_slack=aim.least_slack - _SYMMETRIC_DOUBT)
        work = 0.0
        for rings, order in reorderings(parent.shape, aim.elements):
            held = self._held(rings, order, doubting, parent.calibration)
            work += held.work
            if held.slack > doubting.least_slack:
                # Its slack is left open, since the fractional model cannot see what cancels.
                return self._rounded(Candidate(held.shape, work=work, calibration=parent.calibration), order, aim, rng)
        return None

    def propose(self, move: Move, parent: Start | Candidate[Rings], aim: Aim, rng: Generator) -> Candidate[Rings]:
        tuning = self.tuning
        crest = 1.0
        is_heir = False
        if isinstance(parent, Candidate):
            if move == "retouch":
                return Candidate(self._retouched(parent.shape, aim.elements, rng), calibration=parent.calibration)
            # A trial that never gives up could not tell when a symmetry no longer serves.
            if move == "resize" and aim.may_give_up and (candidate := self._reordered(parent, aim, rng)):
                return candidate
            crest = parent.calibration
            is_heir = move != "resize" and order_of(parent.shape) > 0
        crest *= float(np.exp(rng.normal(0, _CREST_SPREAD)))
        # A fresh shape takes up no symmetry, since it must first show its own worth.
        of_new_shapes, of_heirs = tuning.symmetric_share
        odds = of_heirs if is_heir else of_new_shapes
        is_symmetric = (is_heir or move == "reshape") and rng.random() < odds
        crest_share = _SYMMETRIC_CREST if is_symmetric and is_heir else 1.0
        fractional = self._fractional(move, parent, aim, crest_share * crest, rng)
        if fractional.slack < aim.least_slack:
            return fractional
        return self._symmetric(fractional, aim, crest, rng) if is_symmetric else self._rounded(fractional, 0, aim, rng)

    def refine(self, candidate: Candidate[Rings], aim: Aim) -> Candidate[Rings]:
        polished = self._polished(candidate.shape, aim)
        crest = candidate.calibration
        if np.isfinite(candidate.slack):
            correction = _CREST_GAIN * (candidate.slack - polished.slack - _USUAL_ROUNDING_LOSS)
            crest *= np.exp(np.clip(correction, -_MOST_CREST_CORRECTION, _MOST_CREST_CORRECTION))
        return replace(polished, calibration=float(np.clip(crest, *_CREST_RANGE)))

    def slack_near(self, candidate: Candidate[Rings], elements: int) -> float:
        return max(self._settled(candidate.shape, Aim(elements), 1.0, stages).slack for stages in (USUAL, BOLD))
