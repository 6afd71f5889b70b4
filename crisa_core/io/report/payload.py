"""The report's section on beams that are on at once."""

from collections import defaultdict

from ...model import Design, Layout, Report, counted, listed, place_in_words
from ...model.markup import facts, signed, table
from ..earth.payload_map import PayloadMap
from .map import payload_figures
from .plots import layout_svg
from .required import region_in_words

_MOST_LISTED = 12


def _required(design: Design) -> str:
    """Regions that ask for the same share a row."""
    beams_of = defaultdict(list)
    for beam in design.shared_beams:
        for index, region in enumerate(design.beams[beam].regions):
            beams_of["Its spot" if region.spot else region.title(index), region_in_words(region)].append(beam + 1)
    rows = [
        (listed(tuple(beams)) if len(beams) <= _MOST_LISTED else counted(len(beams), "beam"), *asked)
        for asked, beams in beams_of.items()
    ]
    return table(["Beams", "Region", "Requirement"], rows)


def _each_beam(design: Design, report: Report) -> str:
    """The worst comes first."""
    rows = []
    for index in sorted(design.shared_beams, key=lambda index: report.beams[index].margin_db):
        beam, judged = design.beams[index], report.beams[index]
        centres = "; ".join(place_in_words(*each.spot.centre_deg) for each in beam.regions if each.spot)
        levels = [judged.min_gain_dbi, judged.min_eirp_dbw, judged.min_ci_db, judged.margin_db]
        figures = ["" if level is None else signed(level) for level in levels]
        rows.append((index + 1, beam.name, beam.colour, centres, *figures, "Meets" if judged.meets else "Misses"))
    head = ["Beam", "Name", "Colour", "Centre", "Gain (dBi)", "EIRP (dBW)", "C/I (dB)", "Margin (dB)", "Verdict"]
    return "<p class=key>Each figure is the least over all that the beam serves.</p>" + table(head, rows, "numbers")


def payload_section(design: Design, layout: Layout, report: Report) -> str:
    overview = PayloadMap(design, layout, as_eirp=design.has_eirp)
    spreads = {
        f"{name} ({unit})": "{} at the 5th percentile, {} at the 50th and {} at the 95th".format(
            *(signed(each, 1) for each in overview.percentiles(quantity))
        )
        for quantity, (name, unit) in overview.names.items()
    }
    parts = [
        "<h3>Required</h3>",
        _required(design),
        "<h3>Achieved</h3><p class=key>Of the best beam, over the served area as the satellite sees it. ",
        "C/I counts only where the beam has a rival.</p>",
        facts(spreads),
        payload_figures(design, overview, report.compliance),
        _each_beam(design, report),
        f"<figure><div>{layout_svg(design, design.shared_beams[0], layout)}</div></figure>",
    ]
    return "".join(parts)
