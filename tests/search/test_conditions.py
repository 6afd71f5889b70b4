"""Band, scan, phase shifters and random errors as requirements."""

import csv
import io
import json
from itertools import product

import numpy as np
import pytest
from scipy.stats import binom, binomtest

from crisa_core import InputError, best_source, check, synthesise
from crisa_core.analysis import monte_carlo, verdict
from crisa_core.analysis.tables import table_for
from crisa_core.cli import main
from crisa_core.io.exports import export
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model.layout import Rings
from crisa_core.model.templates import flat_top, two_sided
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis
from crisa_core.sources.best import smallest_radius_wl
from crisa_core.studies.prices import Price
from tests import brute
from tests.designs import FLAT_TOP, PENCIL, design, design_data, layout_of, random_layout

HORN = {"kind": "circular", "diameter_wl": 0.5}
EASY = {"upper_db": [[0, 1.2], [27, 1.2], [27, -12], [90, -12]], "lower_db": [[0, -1.2], [10, -1.2]]}
SPOT = {"upper_db": [[22, -15], [90, -15]], "lower_db": [[0, 0]]}
ALL = {
    "band_percent": 4,
    "scan_deg": 6,
    "phase_bits": 5,
    "errors": {"phase_deg": 2, "amplitude_db": 0.1, "yield_percent": 80},
}
RINGS = Rings.of(
    np.array([0.5, 1.1, 1.8]), np.array([5, 9, 11]), np.array([0.0, 10, 25]), np.array([0.0, 7, 20])
).layout()


def worst_by_sums(wanted, layout, beam=0, frequencies=3, steerings=5):
    conditions, text, data = wanted.conditions, layout_csv(layout), wanted.to_dict()
    turns = [1, -1] if wanted.is_line else np.exp(2j * np.pi * (np.arange(steerings) + 0.37) / steerings)
    shifts = {0j, *(complex(np.sin(np.radians(conditions.scan_deg)) * turn) for turn in turns)}
    ratios = set(1 + conditions.band_percent / 200 * np.linspace(-1, 1, frequencies))
    return np.min([brute.judge_at(data, text, *point, beam) for point in product(ratios, shifts)], axis=0)


@pytest.mark.parametrize(
    ("element", "conditions"),
    [
        ({"kind": "isotropic"}, {"band_percent": 20}),
        ({"kind": "cosine", "exponent": 0.75}, {"scan_deg": 35}),
        ({"kind": "circular", "diameter_wl": 0.6}, {"band_percent": 8, "scan_deg": 15}),
    ],
)
@pytest.mark.parametrize("beam", [FLAT_TOP, SPOT], ids=["flat top", "pencil"])
def test_the_verdict_finds_the_worst_that_plain_sums_do_and_says_where(beam, element, conditions):
    wanted = design(beam, element=element, conditions=conditions)
    (report,) = check(wanted, RINGS).beams
    margin_db, directivity_dbi = worst_by_sums(wanted, RINGS, steerings=12)
    assert margin_db - 0.3 < report.margin_db < margin_db + 0.005
    assert directivity_dbi - 0.1 < report.min_directivity_dbi < directivity_dbi + 0.005
    theta, phi = np.radians(report.tightest_steering_deg)
    there = 1 + report.tightest_frequency_percent / 100, np.sin(theta) * np.exp(1j * phi)
    assert report.margin_db == pytest.approx(brute.judge_at(wanted.to_dict(), layout_csv(RINGS), *there)[0], abs=0.03)


def test_a_lobe_that_crosses_a_notch_inside_the_band_is_found():
    # The grating lobe, as high as the beam, passes u = 0.5 at 1.037 times the design's frequency.
    x_wl = (np.arange(40) - 19.5) * 2 / 1.037
    upper = [[-90, 3], [29.98, 3], [29.98, -10], [30.02, -10], [30.02, 3], [90, 3]]
    line = {"geometry": {"kind": "sparse-linear"}, "aperture_radius_wl": 40, "conditions": {"band_percent": 24}}
    (report,) = check(
        design({"upper_db": upper, "lower_db": [[0, 0]]}, **line), layout_of(x_wl, 0 * x_wl, np.ones(40))
    ).beams
    assert (report.margin_db, report.tightest_frequency_percent) == pytest.approx((-5, 3.7), abs=0.1)


def test_a_grating_lobe_that_comes_in_at_one_azimuth_is_found():
    # A lattice turned by 11°: its grating lobe just reaches the horizon when the beam is steered along a row.
    place = (
        np.exp(1j * np.radians(11))
        * (np.arange(14)[:, None] / (1 + np.sin(np.radians(20))) + 0.5j * np.arange(14)).ravel()
    )
    wanted = design(SPOT, aperture_radius_wl=20, conditions={"scan_deg": 20})
    (report,) = check(wanted, layout_of(place.real, place.imag, np.ones(196))).beams
    assert report.margin_db == pytest.approx(-7.5, abs=0.01)
    assert report.tightest_steering_deg[1] % 180 == pytest.approx(11, abs=2)


def test_the_yield_under_dead_elements_is_binomial():
    # Ten elements half a wave apart have a directivity of twice the number alive: nine have 12.55 dBi.
    x_wl, beam = (
        np.arange(10) / 2,
        {"upper_db": [[-90, 60], [90, 60]], "lower_db": [[0, 0]], "min_directivity_dbi": 12.3},
    )
    line = {"geometry": {"kind": "sparse-linear"}, "aperture_radius_wl": 5}
    report = check(
        design(beam, **line, conditions={"errors": {"failed_percent": 8}}), layout_of(x_wl, 0 * x_wl, np.ones(10))
    )
    low, high = report.yield_interval_percent
    assert low < 100 * binom.cdf(1, 10, 0.08) < high
    interval = binomtest(round(8 * report.yield_percent), 800).proportion_ci()
    assert (low, high) == pytest.approx((100 * interval.low, 100 * interval.high), abs=0.11)
    assert (report.meets, "under the 90 % asked for" in report.summary()) == (False, True)


def test_the_lower_end_of_the_interval_decides():
    def asking(yield_percent):
        errors = {"phase_deg": 20, "yield_percent": yield_percent}
        return check(design(SPOT | {"upper_db": [[22, -10], [90, -10]]}, conditions={"errors": errors}), RINGS)

    found = asking(5)
    close = asking(found.yield_percent - 1)
    assert (found.meets, close.meets, "not surely" in close.summary()) == (True, False, True)


@pytest.mark.parametrize("errors", [{"phase_deg": 6, "amplitude_db": 0.5, "failed_percent": 2}, {"position_wl": 0.04}])
def test_each_fast_build_has_the_margin_of_plain_sums_and_on_average_no_more(errors):
    wanted, count = design(SPOT, element=HORN, conditions={"errors": errors}), 25
    fast, (gains, moved_wl) = (
        verdict.monte_carlo(wanted, RINGS, count, 3),
        monte_carlo.draw(RINGS, wanted.conditions.errors, count, 3),
    )
    sums = [
        brute.judge_at(
            wanted.to_dict(), layout_csv(RINGS), spoil=gains[:, at], moved=moved_wl[:, at], azimuths_per_wl=270
        )[0]
        for at in range(count)
    ]
    assert fast.margin_db == pytest.approx(sums, abs=0.4 * np.std(sums))
    assert fast.margin_db.mean() <= np.mean(sums)


def test_the_order_of_the_elements_does_not_change_the_yield():
    wanted, order = (
        design(SPOT | {"upper_db": [[22, -10], [90, -10]]}, conditions={"errors": {"phase_deg": 14}}),
        np.arange(25)[::-1],
    )
    turned = layout_of(RINGS.x_wl[order], RINGS.y_wl[order], RINGS.weights()[order])
    assert 0 < check(wanted, turned).yield_percent == check(wanted, RINGS).yield_percent < 100


def test_phases_off_the_shifters_grid_miss():
    wanted = design({"upper_db": [[22, -6], [90, -6]], "lower_db": [[0, 0]]}, conditions={"phase_bits": 4})
    assert check(wanted, RINGS).shortfalls == ("Phases lie up to 10° from those that 4-bit phase shifters can set.",)
    assert "That covers 4-bit phases" in check(wanted, RINGS.quantised(4)).summary()


LINE = two_sided(flat_top(10, 1.2, 24, -12)).model_dump()


@pytest.mark.slow
@pytest.mark.parametrize(
    "wanted",
    [
        design(EASY | {"min_directivity_dbi": 11}, element=HORN, keep_out_wl=[[1, 1.3]], conditions=ALL),
        pytest.param(
            design(EASY, SPOT, element=HORN, conditions={"band_percent": 4, "scan_deg": 6, "phase_bits": 5}),
            marks=pytest.mark.full_effort,
        ),
        design(
            LINE | {"min_directivity_dbi": 7}, geometry={"kind": "sparse-linear"}, aperture_radius_wl=6, conditions=ALL
        ),
        design(LINE, geometry={"kind": "linear", "elements": 14, "spacing_wl": 0.5}, conditions=ALL),
        design(
            SPOT, geometry={"kind": "grid", "columns": 7, "rows": 7, "spacing_wl": 0.5}, element=HORN, conditions=ALL
        ),
    ],
    ids=["rings", "two beams", "sparse line", "even line", "grid"],
)
def test_a_search_meets_every_condition_by_plain_sums(wanted):
    result = synthesise(wanted, effort="quick")
    assert result.report.meets, result.summary()
    assert np.abs(result.layout.phase_deg / 11.25 - np.rint(result.layout.phase_deg / 11.25)).max() < 1e-9
    for beam, mask in enumerate(wanted.beams):
        margin_db, directivity_dbi = worst_by_sums(wanted, result.layout, beam, frequencies=2, steerings=3)
        assert (margin_db >= -0.003, directivity_dbi >= (mask.min_directivity_dbi or 0) - 0.005) == (True, True)
    if wanted.conditions.has_errors:
        gain, phase = np.random.default_rng(99).normal(size=(2, 20, len(result.layout)))
        spoils = 10 ** (0.1 * gain / 20) * np.exp(1j * np.radians(2 * phase))
        passes = [
            brute.judge_at(wanted.to_dict(), layout_csv(result.layout), 1.02, spoil=each)[0] >= 0 for each in spoils
        ]
        assert sum(passes) >= 14


@pytest.mark.slow
def test_a_long_search_for_few_bits_shows_only_layouts_that_are_on_their_grid():
    wanted, heard = design(EASY, conditions={"phase_bits": 4}), []
    result = tuned_synthesis(wanted, TUNING.with_work(0.04), progress=heard.append)
    shown = [each.best.layout for each in heard if each.best]
    assert [len(each) for each in shown] == sorted(map(len, shown), reverse=True)
    assert len(shown) > 1
    for layout in {id(each): each for each in [*shown, result.layout]}.values():
        assert layout.phase_deg / 22.5 == pytest.approx(np.rint(layout.phase_deg / 22.5), abs=1e-9)
    brute.assert_meets(wanted.to_dict(), layout_csv(result.layout))


def test_the_source_stage_and_the_advice_use_the_conditions():
    bare = design(aperture_radius_wl=smallest_radius_wl(design()))
    banded = bare.replace(conditions={"band_percent": 25})
    assert (best_source(bare).feasible, best_source(banded).feasible) == (True, False)
    assert smallest_radius_wl(banded) > 1.2 * bare.aperture_radius_wl
    assert "the condition of a 25 % band binds" in synthesise(banded, method="complex").advice


@pytest.mark.parametrize(
    ("beam", "conditions", "words"),
    [
        (
            FLAT_TOP | {"lower_db": [[0, -1], [22, -1]]},
            {"band_percent": 10},
            "band_percent asks for a 10 % band, which closes the transition at 22°",
        ),
        (
            FLAT_TOP,
            {"scan_deg": 80},
            "scan_deg is 80, which takes the coverage past the horizon; make it less than 79,",
        ),
        (FLAT_TOP, {"scan_deg": 60, "scan_angles": "uv"}, "past the horizon; make it less than 54,"),
        (PENCIL, {"scan_deg": 60, "scan_angles": "sine"}, "scan_angles is 'sine'; use 'true' or 'uv'"),
        (PENCIL, {"phase_bits": 0}, "conditions.phase_bits is 0"),
        (PENCIL, {"errors": {"yield_percent": 100}}, "yield_percent is 100, past the limit of 99"),
        (PENCIL, {"errors": {"position_wl": 1.5}}, "past the limit of 1"),
    ],
)
def test_a_contradiction_is_named_before_any_search(beam, conditions, words):
    with pytest.raises(InputError, match=words):
        synthesise(design(beam, conditions=conditions), progress=pytest.fail)


@pytest.mark.slow
def test_prices_share_one_baseline_and_agree_with_one_another(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = design_data(EASY, aperture_radius_wl=2.5, conditions={"band_percent": 20, "phase_bits": 3})
    (tmp_path / "in.json").write_text(json.dumps(data))
    assert main(["design", "in.json", "--effort", "quick", "--workers", "1"]) == 0
    capsys.readouterr()
    assert main(["budget", "in.json", "out/layout.csv", "--json", "--workers", "1"]) == 0
    report, text = json.loads(capsys.readouterr().out), (tmp_path / "out/layout.csv").read_text()
    band, bits, offer = prices = report["prices"]
    assert [each["condition"] for each in prices] == ["a 20 % band", "3-bit phases", "one more bit"]
    assert band["margin_db"] == pytest.approx(brute.judge(data, text)[0] - report["beams"][0]["margin_db"], abs=0.02)
    assert {each["elements"] + each["elements_then"] for each in prices} == {report["baseline_elements"]}
    assert report["baseline_elements"] <= report["elements"]
    assert offer["elements"] <= bits["elements"]
    assert offer["margin_db"] <= bits["margin_db"]


@pytest.mark.slow
def test_a_search_designs_for_the_rounding_of_tables_at_steerings_that_it_never_tried():
    wanted = design(SPOT, aperture_radius_wl=2.5, conditions={"scan_deg": 40, "phase_bits": 3})
    result = synthesise(wanted, effort="quick")
    assert (result.report.meets, result.report.tables.misses) == (True, 0)
    layout, rng = result.layout, np.random.default_rng(3)
    for theta_deg in [40, 40, *rng.uniform(0, 40, 4)]:
        phi_deg = rng.uniform(0, 360)
        _, content = export("phases", wanted, layout, table=table_for(wanted, layout, (theta_deg, phi_deg)))
        codes = np.array([int(row["code"]) for row in csv.DictReader(io.StringIO(content.decode()))])
        shift = np.sin(np.radians(theta_deg)) * np.exp(1j * np.radians(phi_deg))
        exact = layout.weights() * np.exp(-2j * np.pi * (layout.position_wl.conj() * shift).real)
        rounding = np.exp(2j * np.pi * codes / 8) / exact
        assert brute.judge_at(wanted.to_dict(), layout_csv(layout), 1, shift, spoil=rounding)[0] >= -0.003


@pytest.mark.parametrize("element", [{"kind": "isotropic"}, {"kind": "circular", "diameter_wl": 0.6}])
def test_a_build_keeps_its_errors_over_the_band_and_the_cone(element):
    conditions = {"band_percent": 6, "scan_deg": 25, "errors": {"phase_deg": 8, "amplitude_db": 0.5}}
    wanted, count = design(SPOT, element=element, conditions=conditions), 8
    fast = verdict.monte_carlo(wanted, RINGS, count, 3).margin_db
    gains, _ = monte_carlo.draw(RINGS, wanted.conditions.errors, count, 3)
    rim = np.sin(np.radians(25)) * np.exp(2j * np.pi * (np.arange(16) + 0.37) / 16)
    data, text = wanted.to_dict(), layout_csv(RINGS)
    sums = [
        min(brute.judge_at(data, text, *point, spoil=spoil)[0] for point in product([0.97, 1.03], rim))
        for spoil in gains.T
    ]
    assert fast.mean() <= np.mean(sums)
    assert fast == pytest.approx(sums, abs=0.15)


def test_a_price_that_no_search_found_is_not_called_zero():
    scan = Price("scan to 5°", 0.05, 21, elements_then=100)
    assert scan.summary() == "Scan to 5°: costs 21 elements and 0.05 dB of margin; 100 meet without it."
    assert Price("scan", 0.05, 0).summary() == "Scan: costs 0.05 dB of margin; a short search saved no elements."
    assert Price("bits", None, None).summary() == "Bits: its price in margin was not worked out."


@pytest.mark.slow
@pytest.mark.parametrize("element", [{"kind": "isotropic"}, HORN])
def test_a_large_arrays_integrals_agree_with_the_sum_over_pairs(element, monkeypatch):
    conditions = {"band_percent": 6, "scan_deg": 30, "errors": {"phase_deg": 8, "failed_percent": 3}}
    layout = random_layout(2, count=300, radius_wl=7)
    mask = {"upper_db": [[30, 9], [90, 9]], "lower_db": [[0, 0]]}
    least_dbi = check(design(mask, element=element, conditions=conditions), layout).min_directivity_dbi
    wanted = design(mask | {"min_directivity_dbi": least_dbi - 0.2}, element=element, conditions=conditions)
    paired = check(wanted, layout)
    monkeypatch.setattr("crisa_core.analysis.radiator._MOST_PAIRED", {2: 0})
    large = check(wanted, layout)
    assert large.min_directivity_dbi == pytest.approx(paired.min_directivity_dbi, abs=0.01)
    assert 5 < paired.yield_percent < 95
    assert paired.yield_percent - 30 < large.yield_percent <= paired.yield_percent + 2


@pytest.mark.parametrize(
    ("count", "radius_wl", "conditions", "words"),
    [
        (20_000, 80, {"errors": {"phase_deg": 1, "yield_percent": 99}}, "past the limit of 16000000 elements"),
        (50, 140, {"scan_deg": 60}, "past the limit of 96.46 λ"),
        (3001, 30, {"scan_deg": 5, "phase_bits": 5}, "past the limit of 3000 elements"),
    ],
)
def test_a_check_that_would_take_too_long_is_refused_before_any_work(count, radius_wl, conditions, words):
    with pytest.raises(InputError, match=words):
        check(design(SPOT, conditions=conditions), random_layout(0, count, radius_wl), progress=pytest.fail)


def test_a_check_tells_how_far_it_has_come():
    heard = []
    check(design(SPOT, conditions={"scan_deg": 5, "errors": {"phase_deg": 1}}), RINGS, progress=heard.append)
    fractions = [each.fraction for each in heard]
    assert fractions == sorted(fractions)
    assert (fractions[0], heard[-1].message) == (0, "Judging Monte Carlo trials")
