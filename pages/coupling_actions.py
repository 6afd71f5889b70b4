"""Quick requests that bring a solver's results in."""

from .jobs.messages import Fields
from .jobs.results import judged
from .services import compare_far_field, layout_from_dict, parse_design, read_coupling
from .uploads import content_of, units_of
from .view import beam_of


def _read_coupling(body: Fields) -> Fields:
    design = parse_design(body.get("design"))
    simulated, _ = layout_from_dict(body.get("layout"))
    coupling = read_coupling(content_of(body), str(body.get("name")), design, simulated)
    return {"coupling": coupling.model_dump(mode="json"), "doubt": coupling.doubt()}


def _read_far_field(body: Fields) -> Fields:
    shown = judged(body)
    beam = beam_of(shown.design, body.get("beam"))
    compared = compare_far_field(shown.design, shown.layout, beam, content_of(body), units_of(body))
    curves = "theta_deg", "solver_dbi", "own_dbi", "difference_dbi"
    words = {"finding": compared.finding(beam, len(shown.design.beams)).model_dump(), "note": compared.summary()}
    return {name: getattr(compared, name) for name in curves} | words


COUPLING_ACTIONS = {"read-coupling": _read_coupling, "read-far-field": _read_far_field}
