"""What the design asks for."""

from collections.abc import Iterable
from itertools import pairwise

from ...model import Bound, Design, Region, counted, wavelength_mm
from ...model.markup import facts, table
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.earth.footprint import KINDS
from ...requirements.hardware import hardware_of
from ..patterns.summary import element_summary


def _segments(bound: Bound, unit: str) -> str:
    """Such as "−20 dB from 14° to 90°"."""
    parts = [
        f"{first:g}{'' if last == first else f' to {last:g}'} {unit} from {start:g}° to {end:g}°"
        for (start, first), (end, last) in pairwise(bound)
        if end > start
    ]
    return "; ".join(parts or [f"{bound[0][1]:g} {unit} at {bound[0][0]:g}°"]).replace("-", "−")


def _bands(design: Design, bands: Iterable[tuple[float, float]]) -> str:
    return "; ".join(f"from {design.ruler.text(inner)} to {design.ruler.text(outer)}" for inner, outer in bands)


def _frequency_in_words(design: Design) -> str:
    if not design.frequency_ghz:
        return ""
    band = design.conditions.in_words().get("band_percent")
    centre = f", the centre of {design.ruler.reworded(band)}" if band else ""
    return f"{design.frequency_ghz:g} GHz{centre}; a wavelength of {wavelength_mm(design.frequency_ghz):.4g} mm"


def _feeds_in_words(design: Design) -> list[str]:
    sizes = [f"{feed.width_wl:g} λ across" if feed.width_wl else feed.kind for feed in design.feeds]
    return [f"feed {number}, {size}" for number, size in enumerate(sizes, start=1)]


def _aperture_in_words(design: Design) -> str:
    centres = f"Element centres within {design.ruler.text(design.aperture_radius_wl)} of the middle"
    widest_wl = max(each.width_wl for each in design.feeds or [design.element])
    if not widest_wl:
        return centres
    across = design.ruler.text(2 * design.aperture_radius_wl + widest_wl)
    return f"At most {across} across, with the {'largest feed' if design.feeds else 'elements'}. {centres}"


def design_table(design: Design) -> str:
    stated = design.to_dict()
    ruler = design.ruler
    has_spacing = "min_spacing_wl" in stated or design.element.width_wl
    return facts(
        {
            "Frequency": _frequency_in_words(design),
            "Satellite": design.orbit and design.orbit.in_words(),
            "Amplifiers": (design.orbit or design.amplifier.power_w) and design.amplifier.in_words(),
            "Geometry": ruler.reworded(design.arrangement.in_words()),
            "Element": not design.embedded
            and ruler.reworded(" ".join(element_summary(each, design.frequency_ghz) for each in design.element.parts)),
            "Feeds to choose from": ruler.reworded("; ".join(_feeds_in_words(design))),
            "Kinds of feed": design.max_feed_kinds > 1 and f"At most {design.max_feed_kinds} of {len(design.feeds)}",
            **{name: ruler.reworded(words) for name, words in hardware_of(design).facts().items()},
            "Aperture": "aperture_radius_wl" in stated and _aperture_in_words(design),
            "Least spacing": has_spacing and ruler.reworded(requirements_of(design).placement.spacing_in_words()),
            "Radii that every beam shares": design.common_range_wl and _bands(design, [design.common_range_wl]),
            "Radii with no element": _bands(design, design.keep_out_wl),
            "Strips with no element": ruler.reworded("; ".join(each.in_words() for each in design.keep_out_strips)),
            "Spare margin": design.spare_margin_db and f"{design.spare_margin_db:g} dB",
            "Conditions": ruler.reworded("; ".join(design.conditions.in_words().values()))
            or "None: one frequency, no scan, and no random errors",
        }
    )


def region_in_words(region: Region) -> str:
    levels = [f"{KINDS[name].words} {level:g} {KINDS[name].unit}" for name, level in region.levels.items()]
    place = counted(len(region.places), "place") if region.places else "Its outline" if region.polygons else "The Earth"
    if region.spot:
        place = f"A cone {region.spot.width_deg:g}° across"
    if region.clearance_deg:
        place += f", beyond {region.clearance_deg:g}° from the served regions"
    return f"{place}, grown by any pointing error: {'; '.join(levels)}".replace("-", "−")


def beam_table(case: Case) -> str:
    mask = case.mask
    space = case.element.counted_space
    beam = mask.beam
    rows: dict[str, object] = {"Made from": beam.made_from}
    for name, points in mask.named_bounds().items():
        rows[name] = points and _segments(points, mask.level.unit)
    if beam.level_unit == "dbi":
        rows["Levels"] = f"Directivity ({space})"
    rows |= mask.in_words()
    for floor in beam.floors:
        name = f"{floor.quantity[0].upper()}{floor.quantity[1:]} floor"
        rows[name] = floor.in_words() if floor.is_eirp else f"{floor.in_words()} ({space})"
    rows["Field of view"] = (
        beam.field_of_view_deg and f"The upper bound holds within {beam.field_of_view_deg:g}° of boresight"
    )
    rows |= {each.words[0].upper() + each.words[1:]: each.limit_in_words() for each in beam.ratios}
    regions = [(region.title(index), region_in_words(region)) for index, region in enumerate(beam.regions)]
    return facts(rows) + (table(["Region", "Requirement"], regions) if regions else "")
