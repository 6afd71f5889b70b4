"""What rings and free positions share when they serve regions: their starts, their refinement and their advice."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from numpy.random import Generator

from ...model import ComplexArray, Design, IntArray, Layout, Method, RealArray, Result
from ...model.limits import MAX_COUPLED_ELEMENTS, MAX_REGION_ELEMENTS
from ...model.tuning import Tuning
from ..protocol import Aim, Candidate, Geometry, Move, Start
from .advice import foreseen
from .models import ContouredModel, HeldModel
from .refine import refine_contoured, sketched
from .starts import apertures, fresh_phases, steering_phase, sunflower_wl

# With no thrift, a start has these shares of the elements that would fill its aperture.
_LAVISH_FILL = 0.7, 0.95
_REPHASED_SHARE = 0.4  # of the new shapes for several beams
_SHAPING_WORK = 10
_NEAR_GROWTH = 1.15


def layout_of(position_wl: ComplexArray, phase: RealArray, ring: IntArray) -> Layout:
    """Of equal amplitudes. Phases are in radians, (beams, elements)."""
    return Layout(position_wl.real, position_wl.imag, np.ones(len(ring)), np.degrees(phase), ring)


class Contoured(Geometry[Layout]):
    can_hold_positions = True
    moving_model: type[ContouredModel]
    # A start has these shares of the elements that would fill its aperture. One that is fuller jams as it settles.
    usual_fill: tuple[float, float]
    sizes: tuple[float, float]  # apertures are tried between these multiples of the radius that seems to be needed

    def __init__(self, design: Design, tuning: Tuning) -> None:
        super().__init__(design, tuning.for_regions(has_eirp=design.has_eirp))

    @property
    def _most_elements(self) -> int:
        return MAX_COUPLED_ELEMENTS if self.design.coupling else MAX_REGION_ELEMENTS

    @abstractmethod
    def _changed(self, layout: Layout, elements: int, *, is_bold: bool, rng: Generator) -> Layout:
        """A random neighbour with at most so many elements. The layout's phases have no steering in them."""

    def starts(self) -> Sequence[Start]:
        # The search asks a start only for its radius.
        return [cast(Start, [aperture]) for aperture in apertures(self.design, self.sizes)]

    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterator[Candidate[Layout]]:
        raise NotImplementedError

    def _fresh(self, radius_wl: float, aim: Aim, rng: Generator) -> Candidate[Layout]:
        """A sunflower of about this radius, with a phase that spreads each beam over its coverage."""
        pitch_wl = max(self.placement.spacing_wl, 0.5)
        fill = rng.uniform(*(self.usual_fill if aim.shrink else _LAVISH_FILL))
        count = fill * np.pi * (radius_wl / pitch_wl + 0.5) ** 2
        if aim.elements < self.capacity():
            # There is a count to reach, so the radius follows from that.
            count = aim.elements
            fill = rng.uniform(*self.usual_fill)
            needed_wl = pitch_wl * (np.sqrt(count / fill / np.pi) - 0.5)
            radius_wl = np.clip(needed_wl, pitch_wl / 2, self.placement.radius_wl)
        position_wl = sunflower_wl(self.placement, radius_wl, int(np.clip(count, 1, aim.elements)), rng)
        layout = layout_of(position_wl, fresh_phases(self.design, position_wl, rng), np.zeros(len(position_wl), int))
        return Candidate(layout, work=_SHAPING_WORK)

    def _steered(self, layout: Layout, sign: int) -> Layout:
        steering_deg = np.degrees(steering_phase(self.design, layout.position_wl))
        return replace(layout, phase_deg=layout.phase_deg + sign * steering_deg)

    def _neighbour(self, layout: Layout, elements: int, *, is_bold: bool, rng: Generator) -> Layout:
        """An element that moves keeps its part in the beam only if the steering moves with it."""
        return self._steered(self._changed(self._steered(layout, -1), elements, is_bold=is_bold, rng=rng), 1)

    def _with_fresh_phases(self, layout: Layout, beams: list[int], rng: Generator) -> Layout:
        phase_deg = layout.phase_deg.copy()
        phase_deg[beams] = np.degrees(fresh_phases(self.design, layout.position_wl, rng))[beams]
        return replace(layout, phase_deg=phase_deg)

    def propose(self, move: Move, parent: Start | Candidate[Layout], aim: Aim, rng: Generator) -> Candidate[Layout]:
        if not isinstance(parent, Candidate):
            return self._fresh(parent[0].radius_wl, aim, rng)
        # A layout whose rings happen to have one phase each may come as a table of rings.
        layout = parent.layout()
        if aim.holds_positions:
            return Candidate(self._with_fresh_phases(layout, list(range(layout.beams)), rng), work=1)
        is_bold = move == "reshape"
        elements = min(aim.elements, parent.elements) if is_bold and aim.shrink else aim.elements
        layout = self._neighbour(layout, elements, is_bold=is_bold, rng=rng)
        if is_bold and layout.beams > 1 and rng.random() < _REPHASED_SHARE:
            # The other beams hold the positions steady while one tries another way to spread its power.
            layout = self._with_fresh_phases(layout, [int(rng.integers(layout.beams))], rng)
        return Candidate(layout, work=_SHAPING_WORK)

    def refine(self, candidate: Candidate[Layout], aim: Aim) -> Candidate[Layout]:
        model = HeldModel if aim.holds_positions else self.moving_model
        # One that has had no work since it was last refined is only polished.
        is_settled = aim.for_margin and not candidate.work and not aim.holds_positions
        return refine_contoured(partial(model, self.design, aim), candidate.layout(), aim, is_settled=is_settled)

    def slack_near(self, candidate: Candidate[Layout], elements: int) -> float:
        count = min(elements, int(_NEAR_GROWTH * candidate.elements) + 1)
        layout = self._neighbour(candidate.layout(), count, is_bold=False, rng=np.random.default_rng(0))
        return sketched(partial(self.moving_model, self.design, Aim(count)), layout).slack

    def margin_bound_db(self, beam: int) -> float | None:
        return None

    def own_guess(self, result: Result) -> str | None:
        return next(foreseen(self.design), None)
