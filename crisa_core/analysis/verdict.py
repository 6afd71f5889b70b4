"""Judges any layout against a design. It shares no shortcut with the search."""

from collections.abc import Callable, Iterator

import numpy as np

from ..model.design import Beam, Design
from ..model.element import Imported, Tabulated
from ..model.errors import InputError
from ..model.layout import Layout
from ..model.mask import Mask
from ..model.report import BeamReport, Report
from ..model.values import Array
from . import metrics
from .consistency import idle_fields
from .envelope import Envelope, Pattern
from .placement import is_isophoric, least_spacing_wl, placement_shortfalls
from .planar import planar_room
from .profile import mask_angles, sampler
from .room import Room

_NEAR_WORST_DB = 1.0


def _dips(theta_deg: Array, room_db: Array) -> Array:
    """Where a parabola puts each sampled dip in the room that could turn out to be the worst."""
    index = np.flatnonzero(room_db < room_db.min() + _NEAR_WORST_DB)
    padded = np.pad(room_db, 1, constant_values=np.inf)
    index = index[(padded[index] >= room_db[index]) & (padded[index + 2] >= room_db[index])]
    sides = np.clip([index - 1, index + 1], 0, len(room_db) - 1)
    span = theta_deg[sides] - theta_deg[index]
    rise = np.minimum(room_db[sides] - room_db[index], 100)
    shift = (rise[0] * span[1] ** 2 - rise[1] * span[0] ** 2) / (2 * (rise[0] * span[1] - rise[1] * span[0]) + 1e-30)
    # Beside a step the parabola misleads, so the midpoints are tried too.
    return np.concatenate([theta_deg[index] + move for move in (np.clip(shift, *span), *span / 2)])


def resolve(sample: Callable[[Array], Envelope], mask: Mask, theta_deg: Array) -> Envelope:
    """Sample a pattern on a grid and at the mask's corners, then home in on the tightest places."""
    found = sample(np.unique(np.concatenate([theta_deg, mask.corners_deg(), np.linspace(*mask.coverage_deg(), 25)])))
    for _ in range(2):
        room = Room.of(found, mask)
        dips = [
            _dips(found.theta_deg, each)
            for each in (room.headroom_db(), room.footroom_db(), room.covered_db(), -room.high_db)
        ]
        found = found.merged(sample(np.unique(np.concatenate(dips))))
    return found


def judge_beam(
    found: Envelope, beam: Beam, dbi_offset_db: float, spare_margin_db: float = 0.0, room: Room | None = None
) -> BeamReport:
    """The verdict on a resolved envelope. A mask that is not round brings its own `room`."""
    room = room or Room.of(found, beam)
    theta, headroom, footroom = room.angle_deg, room.headroom_db(), room.footroom_db()
    margin_db = _rounded((headroom.min() + footroom.min()) / 2)
    directivity_dbi = _rounded(room.covered_db().min() + dbi_offset_db)
    sidelobe_db, beamwidth_deg = metrics.sidelobe_db(found, beam), metrics.beamwidth_deg(found, beam)
    return BeamReport(
        name=beam.name,
        meets=margin_db >= spare_margin_db and not _lacks_directivity(beam, directivity_dbi),
        margin_db=margin_db,
        tightest_upper_deg=_rounded(theta[headroom.argmin()]),
        tightest_lower_deg=_rounded(theta[footroom.argmin()]),
        min_directivity_dbi=directivity_dbi,
        peak_directivity_dbi=_rounded(room.high_db.max() + dbi_offset_db),
        ripple_db=_rounded(room.ripple_db()),
        sidelobe_db=None if sidelobe_db is None else _rounded(sidelobe_db),
        beamwidth_deg=None if beamwidth_deg is None else _rounded(beamwidth_deg),
        mask_offset_db=_rounded((headroom.min() - footroom.min()) / 2),
        dbi_offset_db=_rounded(dbi_offset_db),
    )


def _rounded(value: float) -> float:
    return round(float(value), 3) + 0.0  # adding zero turns -0.0 into 0.0


def _lacks_directivity(beam: Beam, directivity_dbi: float) -> bool:
    return beam.min_directivity_dbi is not None and directivity_dbi < beam.min_directivity_dbi


def _beam_shortfalls(design: Design, index: int, report: BeamReport) -> Iterator[str]:
    beam = design.beams[index]
    subject = "The pattern" if len(design.beams) == 1 else f"Beam {index + 1}"
    where = (
        f"tightest at {report.tightest_upper_deg:.1f}° on the upper bound "
        f"and {report.tightest_lower_deg:.1f}° on the lower"
    )
    if report.margin_db < 0:
        yield f"{subject} leaves its mask by {-report.margin_db:.3g} dB, {where}."
    elif report.margin_db < design.spare_margin_db:
        yield f"{subject} has {report.margin_db:g} dB of the {design.spare_margin_db:g} dB of spare margin, {where}."
    if _lacks_directivity(beam, report.min_directivity_dbi):
        yield f"{subject} has {report.min_directivity_dbi:g} dBi, under the floor of {beam.min_directivity_dbi:g} dBi."


def _notes(design: Design, layout: Layout) -> Iterator[str]:
    yield from (f"{name} applies only to {use}, so it had no effect." for name, use in idle_fields(design))
    if isinstance(design.element, Tabulated) and design.element.phi_spread_db > 0.05:
        yield f"The element pattern varies with φ by up to {design.element.phi_spread_db:g} dB, and is averaged over φ."
    if isinstance(design.element, Imported) and design.element.assumed:
        yield design.element.assumed
    if not design.geometry and len(layout) > 1 and not layout.ring.all():
        yield "The layout names no rings, so its elements were free to lie anywhere."


def check(design: Design, layout: Layout) -> Report:
    """Judge a layout on its full pattern, element included, at every φ. A line is judged in the plane that holds it."""
    if layout.beams < len(design.beams):
        raise InputError(
            f"The design has {len(design.beams)} beams but the layout has phases for {layout.beams}; "
            f"add the column phase_deg_{layout.beams + 1}."
        )
    beams, shortfalls = [], placement_shortfalls(design, layout)
    for index, beam in enumerate(design.beams):
        pattern = Pattern(layout, design.element, index)
        found = resolve(sampler(design, index, layout, pattern), beam, mask_angles(design, index, pattern.radius_wl))
        room = None if beam.is_round else planar_room(beam, pattern)
        beams.append(judge_beam(found, beam, pattern.dbi_offset_db(), design.spare_margin_db, room))
        shortfalls += _beam_shortfalls(design, index, beams[-1])
    spacing_wl = least_spacing_wl(layout)
    return Report(
        meets=not shortfalls,
        elements=len(layout),
        rings=len(np.unique(layout.ring[layout.ring > 0])),
        radius_wl=round(layout.radius_wl, 5),
        min_spacing_wl=None if spacing_wl is None else round(spacing_wl, 5),
        isophoric=is_isophoric(layout),
        beams=tuple(beams),
        shortfalls=tuple(shortfalls),
        notes=tuple(_notes(design, layout)),
    )
