"""What sparseness buys: the smallest triangular lattice with free amplitudes that is found to meet the same design."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from ..analysis.verdict import check
from ..arrays.fixed.refined import with_free_amplitudes
from ..arrays.fixed.triangular import lattice_design, pitches_wl
from ..model import Design, InputError, Layout, Listener, Progress, Result, SolverError, counted, power_db
from ..model.limits import MAX_PANEL_ELEMENTS
from ..numerics.workers import one_blas_thread

# Until a lattice meets, each has this multiple of the last one's count. The smallest is then found within this share.
_GROWTH = 1.5
_CLOSE_ENOUGH = 0.02
_MOST_GAIN = 1.25  # in the count, from one pitch to the next
_EIRP_STEPS_DB = 4, 2, 1, 0.5
_TRIES = 3
_FLOOR_PAD_DB = 0.02

NO_LATTICE = "A short search found no triangular lattice within the aperture that meets the design."


@dataclass(frozen=True, eq=False)
class Lattice:
    design: Design  # with its positions as the geometry
    result: Result

    def summary(self, sparse: Result) -> str:
        """It in words, beside another layout for the same design."""
        own = self.result
        pitch = self.design.ruler.text(own.report.min_spacing_wl or 0)
        own_db, sparse_db = (_eirp_db(each) for each in (own, sparse))
        change = "higher" if own_db > sparse_db else "lower"
        eirp = f"With the same amplifiers, its least EIRP is {abs(own_db - sparse_db):.1f} dB {change}."
        if self.design.amplifier.power_w:
            eirp = f"Its least EIRP is {own_db:.1f} dBW, against {sparse_db:.1f} dBW."
        used = own.layout.full_power_elements(0) / len(own.layout)
        eirp += f" Its taper uses {100 * used:.0f} % of its amplifiers' power."
        return (
            f"The smallest triangular lattice that was found to meet the design has {counted(len(own.layout))} with "
            f"free amplitudes, {pitch} apart, against {len(sparse.layout)} here. {eirp}"
        )


def _eirp_db(result: Result) -> float:
    """The least of any beam: in dBW, or if no power is stated, for one watt from each amplifier."""
    return min(
        beam.min_eirp_dbw or beam.min_directivity_dbi + float(power_db(result.layout.full_power_elements(index)))
        for index, beam in enumerate(result.report.beams)
    )


def _fitted(lattice: Design, aimed: Design) -> Lattice | None:
    """With excitations that meet its design, if a few tries find them. They aim at one that may ask for more.

    The optimiser counts the mean power over a steering's azimuths. A lattice radiates more at some, so where only a
    floor is missed, the next try aims that much higher.
    """
    for _ in range(_TRIES):
        layout = with_free_amplitudes(aimed)
        report = check(lattice, layout)
        if report.meets:
            return Lattice(lattice, Result(layout, report))
        lacks_db = [-min(beam.floor_room_db or 0, 0) for beam in report.beams]
        if report.margin_db < lattice.spare_margin_db or not any(lacks_db):
            break
        beams = [
            beam.model_copy(update={floor.field: floor.shifted(lack_db + _FLOOR_PAD_DB) for floor in beam.floors})
            for beam, lack_db in zip(aimed.beams, lacks_db, strict=True)
        ]
        aimed = aimed.model_copy(update={"beams": tuple(beams)})
    return None


def _with_most_eirp(best: Lattice) -> Lattice:
    """Amplitudes that were free of any floor on EIRP may waste power, which would make the comparison unfair."""
    design = best.design
    if design.has_eirp or not all(beam.has_mask for beam in design.beams):
        return best
    powered = design if design.amplifier.power_w else design.replace(amplifier={"power_w": 1})
    for step_db in _EIRP_STEPS_DB:
        wanted = {"min_eirp_dbw": _eirp_db(best.result) + step_db}
        aimed = powered.replace(beams=[beam | wanted for beam in design.to_dict()["beams"]])
        if (found := _fitted(design, aimed)) and _eirp_db(found.result) > _eirp_db(best.result):
            best = found
    return best


def _smallest(tried: Callable[[int], Lattice | None], missed: int, best: Lattice) -> Lattice:
    """Bisects between a count that missed and a lattice that meets."""
    enough = len(best.result.layout)
    while enough - missed > max(_CLOSE_ENOUGH * enough, 1):
        middle = (missed + enough) // 2
        if found := tried(middle):
            best, enough = found, len(found.result.layout)
        else:
            missed = middle
    return best


@one_blas_thread()
def smallest_lattice(design: Design, sparse: Layout, progress: Listener) -> Lattice | None:
    """Its elements are the commonest of a layout. None proves nothing. Raises InputError if there can be no lattice."""
    design = design.fed_by(int(np.bincount(sparse.feeds).argmax())).without_choice()
    first_pitch_wl, *wider_wl = pitches_wl(design)
    known: dict[tuple[float, int], Lattice | None] = {}
    steps = count()

    def tried(pitch_wl: float, most: int) -> Lattice | None:
        with suppress(InputError, SolverError):  # past a limit
            lattice = lattice_design(design, pitch_wl, most)
            size = len(lattice.arrangement.positions_wl()[0])
            if (pitch_wl, size) not in known:
                progress(Progress(1 - 0.9 ** next(steps), f"Trying a lattice of {counted(size)}"))
                known[pitch_wl, size] = _fitted(lattice, lattice)
            return known[pitch_wl, size]
        return None

    missed, most = 0, len(sparse)
    while not (best := tried(first_pitch_wl, most)):
        if most > min(4 * (design.aperture_radius_wl / first_pitch_wl + 1) ** 2, MAX_PANEL_ELEMENTS):
            return None  # the aperture is full
        missed, most = most, int(_GROWTH * most) + 1
    best = _smallest(partial(tried, first_pitch_wl), missed, best)
    for pitch_wl in wider_wl:
        fewer = len(best.result.layout) - 1
        if not (found := tried(pitch_wl, fewer)):
            break
        best = _smallest(partial(tried, pitch_wl), int(fewer / _MOST_GAIN), found)
    return _with_most_eirp(best)
