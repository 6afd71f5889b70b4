"""Changes that are offered after a miss, and what else explains a result."""

import json
import re

import numpy as np
import pytest

from crisa_core import Result, best_source, check, preset, synthesise
from crisa_core.arrays.rings.taper import complex_taper
from crisa_core.cli import main
from crisa_core.io.design_file import preset_file, preset_names
from crisa_core.io.exports import export
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model import Design, Ruler
from crisa_core.model.specifications import TEMPLATES
from crisa_core.model.templates import recognise
from crisa_core.model.tuning import TUNING
from crisa_core.requirements.compiled import requirements_of
from crisa_core.sources.parent import Annuli, aligned, parent_source
from crisa_core.studies.relaxations import dials
from crisa_core.studies.remedies import remedies
from tests import brute
from tests.designs import FLAT_TOP, NOTCHED_RING, PENCIL, design, design_data, random_layout
from tests.programs import ROOT, WORK_SHARE

TIGHT = {"upper_db": [[0, 0.5], [20, 0.5], [20, -26], [90, -26]], "lower_db": [[0, -0.5], [11, -0.5]]}


@pytest.mark.slow
@pytest.mark.least_work_share(0.25)
def test_the_command_prints_changes_and_writes_a_layout_that_meets_each(tmp_path, capsys):
    horns = {"element": {"kind": "circular", "diameter_wl": 0.55}, "frequency_ghz": 20, "show_lengths_in": "mm"}
    (tmp_path / "in.json").write_text(json.dumps(design_data(TIGHT, **horns)))
    assert main(["design", str(tmp_path / "in.json"), "--out", str(tmp_path), "--effort", "quick"]) == 1
    printed, changes = capsys.readouterr().out, json.loads((tmp_path / "report.json").read_text())["changes"]
    assert 2 <= len(changes) <= 3
    assert changes[0]["change"].startswith("Use horns of")
    assert "λ" not in printed
    for each in changes:
        text = (tmp_path / each["csv"]).read_text()
        assert f"{each['change']}: meets with {len(text.splitlines()) - 1} elements" in printed
        brute.assert_meets(json.loads((tmp_path / each["design"]).read_text()), text)


@pytest.mark.slow
def test_a_count_that_is_too_small_is_freed_first_and_binds_the_other_changes():
    wanted = design(PENCIL)
    miss = synthesise(wanted, elements=16, effort="quick")
    first, *others = remedies(wanted, miss, TUNING.with_work(WORK_SHARE), 16, 1)
    assert (first.design, first.elements, len(first.result.layout) > 16) == (wanted, None, True)
    assert others
    for each in others:
        assert len(each.result.layout) <= 16
        brute.assert_meets(each.design.to_dict(), layout_csv(each.result.layout))


def test_a_poor_layout_of_a_sound_design_needs_no_change_to_it():
    wanted, layout = design(), random_layout(0)
    miss = Result.of(wanted, layout)
    (only,) = remedies(wanted, miss, TUNING.with_work(WORK_SHARE), None, 1, is_final=False)
    assert (only.design, only.result.report.meets) == (wanted, True)


@pytest.mark.parametrize(
    "wanted",
    [
        design(FLAT_TOP | {"min_directivity_dbi": 15}, spare_margin_db=0.2, keep_out_wl=[[1, 1.5]]),
        design(
            NOTCHED_RING,
            PENCIL,
            conditions={"band_percent": 2, "scan_deg": 3, "phase_bits": 4, "errors": {"phase_deg": 2}},
        ),
        preset("linear-flat-top"),
        design(TEMPLATES["cosecant"]().model_dump(), geometry={"kind": "sparse-linear"}),
    ],
)
def test_every_setting_eases_the_design_and_tightens_nothing(wanted):
    theta_deg, layout = np.linspace(-90, 90, 3601), synthesise(design(PENCIL, PENCIL), method="complex").layout
    hardware, specification, last_resorts = dials(wanted, check(wanted.under(type(wanted.conditions)()), layout))
    found = hardware + specification
    assert all(eased.beams == wanted.beams for dial in hardware for _, eased in dial)
    assert len(found) >= 4
    for words, eased in (change for dial in found + last_resorts for change in dial):
        assert eased != wanted, words
        assert eased.spacing_in_force_wl <= wanted.spacing_in_force_wl
        assert eased.aperture_radius_wl >= wanted.aperture_radius_wl
        for old, new in zip(wanted.beams, eased.beams, strict=True):
            assert (new.upper(theta_deg) >= old.upper(theta_deg) - 1e-3).all(), words
            assert (new.lower(theta_deg) <= old.lower(theta_deg) + 1e-3).all(), words


@pytest.mark.parametrize("flipped", [[], [1]])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_taper_is_traced_to_the_source_that_it_was_made_from(flipped, mirrored):
    wanted = preset("earth").replace(min_spacing_wl=0.2, element={"kind": "isotropic"})
    family = best_source(wanted, radius_wl=8)
    flipped = family.flips.free()[: len(flipped)].tolist()
    layout = complex_taper(requirements_of(wanted).placement, family.source(flipped), 500).rings.referenced().layout()
    layout = type(layout)(
        layout.x_wl, layout.y_wl, layout.amplitude, layout.phase_deg * (1 - 2 * mirrored), layout.ring
    )
    radius_wl, found = parent_source(layout, 0, 11, lambda radius_wl: best_source(wanted, radius_wl=radius_wl))
    assert radius_wl == pytest.approx(8, rel=0.07)
    rings = Annuli.of(layout, 0)
    profile = aligned(best_source(wanted, radius_wl=radius_wl), found, rings).profile(
        rings.radius_wl.clip(0, radius_wl)
    )
    assert np.average(np.abs(np.angle(profile / rings.weight, deg=True)), weights=rings.count) < 15


@pytest.mark.parametrize("conditions", [{}, {"phase_bits": 5}])
def test_the_innermost_ring_is_the_reference_of_phase(conditions):
    found = [synthesise(design(conditions=conditions), effort="quick").rings]
    for rings in filter(None, found + [layout_from_dict(preset_file(name)["layout"])[1] for name in preset_names()]):
        assert not rings.phase_deg[:, 0].any()
        assert not rings.rotation_deg[rings.radius_wl == 0].any()


@pytest.mark.parametrize("kind", ["flat_top", "pencil", "notch"])
def test_a_template_is_recognised_with_its_numbers(kind):
    mask = TEMPLATES[kind](edge_deg=3, sidelobe_deg=8, sidelobe_db=-17.5)
    found, numbers = recognise(mask)
    numbers.pop("transition_deg")
    assert (found, TEMPLATES[found](**numbers)) == (kind, mask)


def test_the_report_reads_in_millimetres_with_scales_and_without_field_names():
    wanted = preset("pencil").replace(frequency_ghz=29.9792458, show_lengths_in="mm", keep_out_wl=[[4.9, 4.95]])
    page = export("report", wanted, layout_from_dict(preset_file("pencil")["layout"])[0], layout_name="<Mine>")[
        1
    ].decode()
    words = re.sub(r"<style.*</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert (page.count('class="colour-bar"'), page.count('class="grid"')) == (2, 4)
    assert all(text in words for text in ("within 50 mm", "from 49 mm to 49.5 mm", "x (mm)", "&lt;Mine&gt;"))
    assert not re.findall(r"λ|\w_\w", words)
    assert Ruler(10).reworded("From 1 to 2.5 λ, and 1e-05 λ.") == "From 10 to 25 mm, and 0.0001 mm."


def test_every_field_that_a_refusal_can_name_has_a_label_in_the_page():
    labels = (ROOT / "assets/modules/logic/words.mjs").read_text(encoding="utf-8")
    schema = Design.model_json_schema()
    names = {name for part in [schema, *schema["$defs"].values()] for name in part["properties"] if "_" in name}
    from_files = {"x_wl", "y_wl", "points_db", "phi_spread_db", "theta_deg", "phi_deg", "level_db", "show_lengths_in"}
    from_files |= {"behind_db", "phase_centre_wl"}
    from_files |= {"change_percent", "error_percent", "line_deg", "mismatch_percent", "residual_percent"}
    assert [name for name in sorted(names - from_files) if not re.search(rf'\b{name}"?:', labels)] == []
