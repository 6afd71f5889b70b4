"""Quick requests that bring a solver's results in."""

from .jobs.messages import Fields
from .jobs.results import judged
from .services import Design, Layout, compare_far_field, layout_from_dict, parse_design, read_coupling, sample_array
from .uploads import content_of, units_of
from .view import beam_of


def _simulated(design: Design, body: Fields) -> Layout:
    """Without a layout, the ports are those of the sample array that is exported."""
    return layout_from_dict(body["layout"])[0] if body.get("layout") else sample_array(design)


def _read_coupling(body: Fields) -> Fields:
    design = parse_design(body.get("design"))
    coupling = read_coupling(content_of(body), str(body.get("name")), design, _simulated(design, body))
    return {"coupling": coupling.model_dump(mode="json"), "doubt": coupling.doubt()}


def _read_far_field(body: Fields) -> Fields:
    shown = judged(body)
    beam = beam_of(shown.design, body.get("beam"))
    compared = compare_far_field(shown.design, shown.layout, beam, content_of(body), units_of(body))
    curves = "theta_deg", "solver_dbi", "own_dbi", "difference_dbi"
    words = {"finding": compared.finding(beam, len(shown.design.beams)).model_dump(), "note": compared.summary()}
    return {name: getattr(compared, name) for name in curves} | words


COUPLING_ACTIONS = {"read-coupling": _read_coupling, "read-far-field": _read_far_field}
