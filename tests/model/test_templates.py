import numpy as np
import pytest

from crisa_core import InputError
from crisa_core.model import Mask
from crisa_core.model.specifications import TEMPLATES, template_fields


def from_template(kind, numbers):
    fields = template_fields(kind, numbers)
    return Mask(upper_db=fields["upper_db"], lower_db=fields["lower_db"])


def test_isoflux_from_geostationary_orbit_has_the_textbook_edge_and_path_loss():
    mask = from_template("isoflux", {"altitude_km": 35786, "elevation_deg": 0, "ripple_db": 0.5})
    assert mask.coverage_deg()[1] == pytest.approx(8.69, abs=0.01)
    assert mask.lower(0) + 0.5 == pytest.approx(20 * np.log10(35786 / 41673), abs=0.01)


@pytest.mark.parametrize("kind", TEMPLATES)
def test_every_template_bounds_its_sidelobes_to_the_horizon(kind):
    mask = from_template(kind, {})
    assert mask.upper(90) < mask.top_db() - 10


@pytest.mark.parametrize(
    ("numbers", "word"),
    [
        ({"edge_deg": 20}, "sidelobe_deg"),
        ({"ripple_db": -1}, "ripple_db"),
        ({"edge_deg": "x"}, "edge_deg"),
        ({"size": 1}, "size"),
    ],
)
def test_bad_numbers_are_named(numbers, word):
    with pytest.raises(InputError, match=word):
        from_template("flat_top", numbers)
