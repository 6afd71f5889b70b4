"""Quick requests that bring a solver's results in."""

from pydantic import RootModel

from .jobs.cache import CacheError
from .jobs.designs import keep_embedded, sent_design
from .jobs.messages import Fields
from .jobs.results import judged
from .services import Checked, InputError, compare_far_field, layout_from_dict, read_coupling, read_embedded, validated
from .uploads import content_of, units_of
from .view import beam_of


def _read_coupling(body: Fields) -> Fields:
    design = sent_design(body.get("design"))
    simulated, _ = layout_from_dict(body.get("layout"))
    coupling = read_coupling(content_of(body), str(body.get("name")), design, simulated)
    return {"coupling": coupling.model_dump(mode="json"), "doubt": coupling.doubt()}


class _Upload(Checked):
    name: str
    content: str


def _read_embedded(body: Fields) -> Fields:
    design = sent_design(body.get("design"))
    layout, _ = layout_from_dict(body.get("layout"))
    uploads = validated(RootModel[list[_Upload]], body.get("files"), "files").root
    files = {each.name: content_of(each.model_dump()) for each in uploads}
    embedded = read_embedded(files, str(body.get("name")), design, layout)
    try:
        keep_embedded(embedded)
    except CacheError as error:
        raise InputError(str(error)) from None
    return {"embedded": embedded.model_dump(), "note": embedded.loaded.in_words()}


def _read_far_field(body: Fields) -> Fields:
    shown = judged(body)
    beam = beam_of(shown.design, body.get("beam"))
    compared = compare_far_field(shown.design, shown.layout, beam, content_of(body), units_of(body))
    curves = "theta_deg", "solver_dbi", "own_dbi", "difference_dbi"
    words = {"finding": compared.finding(beam, len(shown.design.beams)).model_dump(), "note": compared.summary()}
    return {name: getattr(compared, name) for name in curves} | words


COUPLING_ACTIONS = {"read-coupling": _read_coupling, "read-embedded": _read_embedded, "read-far-field": _read_far_field}
