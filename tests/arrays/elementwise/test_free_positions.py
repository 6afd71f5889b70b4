"""Free positions, strips and feeds, from a design to a layout that plain sums accept."""

import io
import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest

from crisa_core import InputError, Layout, check, load_layout, parse_design, preset, synthesise
from crisa_core.arrays.elementwise.sampling import Sampling
from crisa_core.cli import main
from crisa_core.io.design_file import preset_file
from crisa_core.io.exports import export
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model.tuning import TUNING
from crisa_core.studies.feeds import feed_study
from tests import brute, brute_mixed
from tests.designs import FLAT_TOP, PENCIL, SPOT, design, design_data, horns, random_layout
from tests.programs import WORK_SHARE

FREE = {"kind": "free"}
STRIPS = [{"angle_deg": 30, "offset_wl": 1, "width_wl": 0.7}]
NARROW = {"upper_db": [[5, -15], [90, -15]], "lower_db": [[0, 0]], "min_directivity_dbi": 26}


def met(wanted, **options):
    result = synthesise(wanted, effort="quick", **options)
    assert result.report.meets, result.summary()
    brute.assert_meets(wanted.to_dict(), layout_csv(result.layout))
    return result


@pytest.mark.slow
@pytest.mark.parametrize("beams", [[PENCIL], [FLAT_TOP | {"min_directivity_dbi": 13}], [FLAT_TOP, SPOT]])
def test_free_positions_need_no_more_elements_than_rings(beams):
    rings, free = met(design(*beams)), met(design(*beams, geometry=FREE))
    assert len(free.layout) <= len(rings.layout)
    assert not free.layout.ring.any()


@pytest.mark.slow
def test_the_same_input_gives_the_same_free_layout_on_any_number_of_cores():
    first, second = (met(design(PENCIL, geometry=FREE), workers=count).layout for count in (1, 2))
    assert layout_csv(first) == layout_csv(second)


@pytest.mark.slow
@pytest.mark.parametrize("fold", [3, 4])
def test_symmetry_is_kept(fold):
    place = met(design(PENCIL, geometry=FREE | {"symmetry": fold})).layout.position_wl
    assert np.abs(place * np.exp(2j * np.pi / fold) - place[:, None]).min(axis=0).max() < 1e-6


@pytest.mark.slow
def test_strips_are_honoured_from_a_start_and_rings_say_that_they_cannot():
    rings = met(design()).layout
    with pytest.raises(InputError, match="keep_out_strips need free positions"):
        synthesise(design(keep_out_strips=STRIPS))
    assert "strip 1 holds" in check(design(keep_out_strips=STRIPS), rings).summary()
    met(design(geometry=FREE, keep_out_strips=STRIPS), start=rings)


@pytest.mark.slow
@pytest.mark.parametrize("more", [{"steer_deg": [25, 40]}, {"notches": [[45, 200, 6, -32]]}])
def test_masks_that_are_not_round_are_met(more):
    wanted = design(PENCIL | more, geometry=FREE)
    result = synthesise(wanted, effort="quick")
    assert result.report.meets
    assert brute.judge_plane(wanted.to_dict(), layout_csv(result.layout)) >= -0.002
    with pytest.raises(InputError, match="choose free positions"):
        design(PENCIL | more)


@pytest.mark.slow
def test_conditions_hold_with_free_positions():
    spot = {"upper_db": [[26, -13], [90, -13]], "lower_db": [[0, 0]]}
    conditions = {"band_percent": 4, "scan_deg": 6, "phase_bits": 5}
    wanted = design(spot, geometry=FREE, aperture_radius_wl=2, keep_out_strips=STRIPS, conditions=conditions)
    layout = met(wanted).layout
    assert not (layout.phase_deg % 11.25).any()
    for ratio, turn in zip([0.98, 1.02] * 3, range(6), strict=True):
        shift = np.sin(np.radians(6)) * np.exp(1.1j * turn)
        assert brute.judge_at(wanted.to_dict(), layout_csv(layout), ratio, shift)[0] >= -0.005


@pytest.mark.slow
def test_a_count_is_kept_and_spent_on_margin():
    result = met(design(PENCIL, geometry=FREE), elements=60)
    assert (len(result.layout) <= 60, result.report.margin_db > 0.5) == (True, True)


@pytest.mark.slow
def test_the_command_picks_the_feed_that_saves_most_and_names_it_in_the_layout(tmp_path, capsys):
    data = design_data(NARROW, aperture_radius_wl=8, feeds=horns(0.7, 1.6, 30))
    del data["element"]
    (path := tmp_path / "in.json").write_text(json.dumps(data))
    assert main(["design", str(path), "--out", str(tmp_path), "--effort", "quick"]) == 0
    assert "feed 2 of 3, 1.6 λ across" in capsys.readouterr().out
    brute.assert_meets(data, text := (tmp_path / "layout.csv").read_text())
    assert [load_layout(tmp_path / name).feed for name in ("layout.csv", "rings.csv")] == [2, 2]
    saved = json.loads((tmp_path / "design.json").read_text())
    assert (saved["feeds"], "element" in saved, saved["layout"]["feed"]) == (data["feeds"], False, 2)
    (mixed := tmp_path / "mixed.csv").write_text(text.removesuffix("2\n") + "1\n")
    assert main(["check", str(path), str(mixed)]) == 1
    assert "mixes 2 kinds of feed, but the design allows 1" in capsys.readouterr().out
    with pytest.raises(InputError, match="uses feed 4, but the design has 3"):
        check(parse_design(data), replace(random_layout(0), feed=4))
    with pytest.raises(InputError, match="in place of element"):
        design(feeds=horns(1))


def test_a_column_that_numbers_the_feeds_of_a_layout_is_only_a_label(tmp_path):
    (path := tmp_path / "layout.csv").write_text("feed,x_wl,y_wl,amplitude,phase_deg\n1,0,0,1,0\n2,1,0,1,0\n3,2,0,1,0")
    assert load_layout(path).feed is None


@pytest.mark.slow
def test_the_feed_study_can_keep_the_size_across_and_offers_no_horn_below_cut_off():
    wanted = design(PENCIL, aperture_radius_wl=2, element=horns(0.6)[0])
    studied = [each for _, each, _ in feed_study(wanted, TUNING.with_work(0.01), 1, keeps_size=True) if not each.feeds]
    assert sorted(each.element.width_wl for each in studied) == [0.6, 0.75, 0.9, 1.2, 1.5, 1.8]
    assert [2 * each.aperture_radius_wl + each.element.width_wl for each in studied] == pytest.approx([4.6] * 6)


@pytest.mark.slow
def test_each_point_of_the_feed_study_meets_under_the_conditions():
    beam = {"upper_db": [[11, -12], [90, -12]], "lower_db": [[0, 0]], "min_directivity_dbi": 21}
    wanted = design(beam, aperture_radius_wl=3, element=horns(0.8)[0], min_spacing_wl=0.8, conditions={"scan_deg": 3})
    found = {
        "mix" if each.mix else each.element.width_wl: (each, result)
        for _, each, result in feed_study(wanted, TUNING.with_work(WORK_SHARE), 1)
        if result
    }
    assert min(len(result.layout) for _, result in found.values()) < 0.8 * len(found[0.8][1].layout)
    for each, result in found.values():
        judge, layout = (brute_mixed, result.layout) if each.mix else (brute, layout_csv(result.layout))
        margin_db, directivity_dbi = judge.judge_at(each.to_dict(), layout, 1, np.sin(np.radians(3)))
        assert min(margin_db, directivity_dbi - 21) >= -0.005


def test_the_drawing_has_each_horn_at_true_size_and_the_limits_on_their_own_layers():
    # At this frequency a wavelength is 10 mm.
    wanted = preset("flat-top-heat-pipes").replace(frequency_ghz=29.9792458, keep_out_wl=[[18, 18.5]])
    layout = layout_from_dict(preset_file("flat-top-heat-pipes")["layout"])[0]
    drawing = ezdxf.read(io.StringIO(export("dxf", wanted, layout)[1].decode()))
    assert (drawing.units, drawing.audit().has_errors) == (ezdxf.units.MM, False)

    def on(layer, kind):
        return drawing.modelspace().query(f'{kind}[layer=="{layer}"]')

    drawn = np.array([[*each.dxf.center.vec2, each.dxf.radius] for each in on("HORNS", "CIRCLE")])
    assert drawn == pytest.approx(np.column_stack([10 * layout.x_wl, 10 * layout.y_wl, np.full(len(layout), 4.2)]))
    assert [each.dxf.radius for each in [*on("APERTURE", "CIRCLE"), *on("KEEP_OUT", "CIRCLE")]] == pytest.approx(
        [192, 180, 185]
    )
    sides = [sorted({round(y, 6) for _, y in each.vertices()}) for each in on("KEEP_OUT", "LWPOLYLINE")]
    assert sides == [[-46, -34], [34, 46]]


def test_the_optimiser_counts_no_power_for_lobes_that_lie_past_the_horizon():
    """A square lattice of 0.72 λ has its grating lobes in the corners of the grid."""
    x_wl, y_wl = (0.72 * (each.ravel() - 19.5) for each in np.mgrid[:40, :40])
    turned = (x_wl + 1j * y_wl)[np.hypot(x_wl, y_wl) < 14] * np.exp(0.25j * np.pi)
    layout, wanted = Layout.of(turned.real, turned.imag, np.ones(len(turned))), design(NARROW, aperture_radius_wl=15)
    sampling = Sampling(wanted, 15, 3)
    factor = brute.field(layout.x_wl, layout.y_wl, layout.weights(), sampling.uv.real, sampling.uv.imag)
    (weights,) = sampling.power_weights.values()
    assert weights @ np.abs(factor) ** 2 == pytest.approx(
        brute.radiated(wanted.to_dict(), layout_csv(layout)), rel=0.01
    )
