"""Fields that a design's geometry gives nothing to act on, or that no search of that geometry can honour.

Such a design still opens, so that it can be mended.
"""

from collections.abc import Iterator

from .design import Design
from .errors import InputError
from .geometry import Free
from .limits import MAX_COUPLED_ELEMENTS, MAX_UNFOLDED_RADIUS_WL


def idle_fields(design: Design) -> Iterator[tuple[str, str]]:
    """(field, what it applies to) for each that is set but can have no effect."""
    limits = design.source
    ring_beams = design.beams if design.arrangement.is_circular and not design.has_regions else ()
    if not any(beam.is_pencil() for beam in ring_beams):
        if limits.hole_radius_wl:
            yield "source.hole_radius_wl", "pencil beams from rings"
        if limits.dynamic_range_db is not None:
            yield "source.dynamic_range_db", "pencil beams from rings"
    if limits.max_q is not None and all(beam.is_single_direction() for beam in ring_beams):
        yield "source.max_q", "shaped beams from rings"
    has_fixed_pencil = design.arrangement.is_fixed and any(beam.is_single_direction() for beam in design.beams)
    if design.objective == "peak" and not has_fixed_pencil:
        yield "objective", "pencil beams from fixed positions"
    if design.max_active_reflection_db is not None and not design.coupling:
        yield "max_active_reflection_db", "a design with coupling"
    if not (design.embedded or any(each.polarisation_in_use for each in design.feeds or [design.element])):
        stated = (index for index, beam in enumerate(design.beams) if beam.polarisation)
        yield from ((f"beams[{index}].polarisation", "an element with both complex fields") for index in stated)
    if design.max_feed_kinds > 1 and not design.feeds:
        yield "max_feed_kinds", "a list of feeds"
    if design.amplifier.efficiency_percent and not design.amplifier.power_w:
        yield "amplifier.efficiency_percent", "amplifiers whose power_w is given"
    if design.amplifier.loss_db and not (design.amplifier.power_w or design.has_regions):
        yield "amplifier.loss_db", "an EIRP, or regions on the Earth"
    if not design.has_regions:
        of_regions = {
            "orbit": design.orbit,
            "conditions.pointing_deg": design.conditions.pointing_deg,
        }
        yield from ((name, "regions on the Earth") for name, is_set in of_regions.items() if is_set)


def refuse_idle_fields(design: Design) -> None:
    """Raises InputError for the first of `idle_fields`."""
    for name, use in idle_fields(design):
        raise InputError.of(name, f"applies only to {use}; remove it.")


def refuse_unsearchable_geometry(design: Design) -> None:
    """Raises InputError if the design's geometry cannot be searched within its strips, radius or element size."""
    arrangement = design.arrangement
    is_free = isinstance(arrangement, Free)
    if design.keep_out_strips and not (arrangement.is_fixed or is_free):
        if design.is_line:
            raise InputError.of("keep_out_strips", "need free positions; remove them.")
        complaint = "need free positions; choose those, or remove the strips."
        raise InputError.of("keep_out_strips", complaint, "needs-free-positions")
    is_unfolded = design.needs_own_phases or design.may_mix
    if is_unfolded and design.outer_radius_wl > MAX_UNFOLDED_RADIUS_WL and not design.is_line:
        limit = f"the limit of {MAX_UNFOLDED_RADIUS_WL} λ for regions, coupling or a mix of feeds"
        raise InputError.of("aperture_radius_wl", f"is {design.outer_radius_wl:g} λ, past {limit}; reduce it.")
    if design.may_mix and not arrangement.is_circular:
        raise InputError.of("max_feed_kinds", "is more than 1, but only rings or free positions mix feeds; make it 1.")
    if design.coupling and (count := len(arrangement.positions_wl()[0])) > MAX_COUPLED_ELEMENTS:
        complaint = f"has {count} elements, past the limit of {MAX_COUPLED_ELEMENTS} with coupling; use fewer."
        raise InputError.of("geometry", complaint)
    if arrangement.is_circular and design.free_bands_wl()[-1][1] < design.spacing_in_force_wl / 2:
        verb = "must be at least" if design.element.is_size_inferred else "is"
        raise InputError.of(
            "element.diameter_wl",
            f"{verb} {design.element.width_wl:g} λ, which leaves no room for a ring; "
            "reduce it, or raise aperture_radius_wl.",
        )


def refuse_unrefined_method(design: Design, method: str) -> None:
    """Raises InputError unless a taper can serve the design."""
    if design.has_regions:
        raise InputError.of("method", f"is {method!r}, but regions have no source to taper; use refined.")
    if design.coupling and not design.arrangement.is_fixed:
        raise InputError.of("method", f"is {method!r}, but a taper knows nothing of coupling; use refined.")
