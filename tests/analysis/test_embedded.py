"""A pattern for each port, held to NEC's run of the whole array and to plain sums."""

import io
import json
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from crisa_core import InputError, check, parse_design, synthesise, with_embedded
from crisa_core.analysis.monte_carlo import draw
from crisa_core.analysis.radiator import operated
from crisa_core.analysis.tables import table_for
from crisa_core.analysis.verdict import monte_carlo
from crisa_core.arrays.elementwise.parametrisation import Parametrisation
from crisa_core.cli import main
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.nec_deck import embedded_deck, pattern_deck
from crisa_core.io.patterns.embedded import read_embedded
from crisa_core.requirements.operating import OperatingPoint, tightest_point
from tests import brute_earth, fields, solver
from tests.designs import design_data
from tests.gradients import assert_gradient

SPOT = {"upper_db": [[40, -11], [90, -11]], "lower_db": [[0, 0], [8, 0]]}
LAYOUT = solver.spiral(10, 0.62)
FREE = {"geometry": {"kind": "free"}, "frequency_ghz": 1}


def simulated(data, layout=LAYOUT, ratios=(1,)):
    design = parse_design(data)
    output = solver.run_nec(embedded_deck(layout, 1, ratios)).encode()
    return design.replace(embedded=read_embedded({"a.out": output}, "a.out", design, layout))


@cache
def port_fields(port):
    """Every port has a pattern of its own: a dipole's, and some of its neighbour's, which is turned."""
    own, other = fields.dipoles(back=0.3), fields.dipoles((0.9, 0.4j), back=0.3)
    apart_wl = LAYOUT.position_wl[port - 1] - LAYOUT.position_wl[port]

    def both(theta, phi):
        delay = np.exp(2j * np.pi * np.sin(theta) * (apart_wl * np.exp(-1j * phi)).real)
        return 2 * (np.array(own(theta, phi)) + 0.1 * 1j**port * delay * np.array(other(theta, phi)))

    return both


PORTS = [port_fields(port) for port in range(len(LAYOUT))]


@cache
def port_files(has_position=False):
    def text(port):
        one = replace(LAYOUT.take([port]), amplitude=np.ones(1), phase_deg=np.zeros(1))
        return fields.ffd_file(fields.array_of([PORTS[port]], one) if has_position else PORTS[port], 5, 180)

    return {f"port{port + 1}.ffd": text(port).encode() for port in range(len(LAYOUT))}


def with_files(data, files=None, layout=LAYOUT):
    design = parse_design(data)
    return design.replace(embedded=read_embedded(files or port_files(), "set", design, layout))


def nec_margin_db(data, layout, point=OperatingPoint()):  # noqa: B008
    """Of NEC's own run, with every port driven."""
    steered = operated(layout, OperatingPoint(1.0, point.shift))
    return solver.polarised_margin_db(data, pattern_deck(steered, 0, 1), point)


@pytest.mark.parametrize(
    ("count", "conditions"),
    [
        (10, {}),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in [(16, {"scan_deg": 25}), (24, {}), (12, {"scan_deg": 40}), (14, {"band_percent": 6})]
        ),
    ],
)
def test_the_verdict_is_that_of_necs_whole_array_before_and_after_new_phases(count, conditions):
    layout = solver.spiral(count, 0.62, seed=count)
    data = design_data(SPOT, conditions=conditions, **FREE)
    design = simulated(data, layout, (0.97, 1, 1.03) if "band_percent" in conditions else (1,))
    rephased = synthesise(design, start=layout, hold_positions=True, effort="quick", workers=1)
    before = check(design, layout)
    for own, report in (layout, before), (rephased.layout, rephased.report):
        assert report.margin_db == pytest.approx(nec_margin_db(data, own, tightest_point(report.beams[0])), abs=0.05)
    assert rephased.report.margin_db > before.margin_db + 0.1
    assert np.array_equal(rephased.layout.position_wl, layout.position_wl)


@pytest.mark.parametrize("has_position", [False, True])
def test_a_set_gives_its_plain_sum_with_or_without_the_phase_of_each_position(has_position):
    data = design_data(SPOT | {"min_xpd_db": 0}, **FREE)
    report = check(with_files(data, port_files(has_position)), LAYOUT)
    (xpd,) = (row for row in report.compliance if row.kind == "ratio")
    truth = fields.judged(data, fields.array_of(PORTS, LAYOUT), "x")
    assert (report.margin_db, report.min_directivity_dbi, xpd.achieved) == pytest.approx(truth, abs=0.03)


@pytest.mark.slow
def test_no_steering_is_worse_than_the_verdict_says():
    data = design_data(SPOT, conditions={"scan_deg": 45}, **FREE)
    report = check(with_files(data), LAYOUT)
    rng = np.random.default_rng(0)
    shifts = np.sin(np.radians(45)) * np.minimum(1.3 * rng.random(40), 1) * np.exp(7j * rng.random(40))
    shifts = np.append(shifts, tightest_point(report.beams[0]).shift)
    truths = np.array([fields.judged(data, fields.array_of(PORTS, LAYOUT, 1, each), "x", each) for each in shifts])
    assert report.margin_db == pytest.approx(truths[:, 0].min(), abs=0.05)
    assert report.min_directivity_dbi == pytest.approx(truths[:, 1].min(), abs=0.05)


def test_a_regions_gain_is_realised():
    site = {"polygons": [[[1, 1], [1.01, 1], [1, 1.01]]], "min_gain_dbi": 0}
    data = design_data({"regions": [site]}, orbit={"longitude_deg": 0, "altitude_km": 900}, **FREE)
    towards = brute_earth.samples(data, site)
    theta, phi = np.arcsin(np.abs(towards)), np.angle(towards)
    co, _ = fields.co_and_total(*fields.array_of(PORTS, LAYOUT)(theta, phi), phi, "x")
    # HFSS drives each port with 1 W, and its fields are r E in volts.
    truth_dbi = 10 * np.log10(co.min() / 59.96 / len(LAYOUT))
    assert check(with_files(data), LAYOUT).beams[0].min_gain_dbi == pytest.approx(truth_dbi, abs=0.02)


def test_each_trial_is_a_plain_sum():
    data = design_data(SPOT, conditions={"errors": {"phase_deg": 6, "amplitude_db": 0.4}}, **FREE)
    design = with_files(data)
    gains = draw(LAYOUT, design.conditions.errors, 4, 0).gains
    truths_db = np.array([fields.judged(data, fields.array_of(PORTS, LAYOUT, gains=each), "x")[0] for each in gains.T])
    assert monte_carlo(design, LAYOUT, 4, 0).margin_db == pytest.approx(truths_db - 0.2 * truths_db.std(), abs=0.06)


def test_a_table_of_codes_has_the_margin_that_it_is_said_to_have():
    data = design_data(SPOT, conditions={"phase_bits": 4, "scan_deg": 20}, **FREE)
    table = table_for(with_files(data), LAYOUT, (20, 30))
    shift = np.sin(np.radians(20)) * np.exp(1j * np.radians(30))
    truth_db = fields.judged(data, fields.array_of(PORTS, table.set_in(LAYOUT)), "x", shift)[0]
    assert table.margin_db == pytest.approx(truth_db, abs=0.03)


@pytest.mark.parametrize(
    "changes",
    [
        {"beams": [SPOT | {"min_directivity_dbi": 25, "min_xpd_db": 40}], "conditions": {"scan_deg": 10}},
        {
            "beams": [{"regions": [{"polygons": [[[0, 0], [2, 0], [0, 2]]], "min_gain_dbi": 20}]}],
            "orbit": {"longitude_deg": 0, "altitude_km": 900},
            "conditions": {"band_percent": 4},
        },
    ],
)
def test_the_gradient(changes):
    assert_gradient(with_files(design_data(SPOT, **FREE) | changes), Parametrisation.held(LAYOUT), tolerance=0.03)


def hfss_list(layout):
    metres = 0.299792458 * (layout.position_wl + 3)
    rows = [f"A[{at}]p:1 port{at + 1} {each.real:e}  {each.imag:e}  0.0e+00  " for at, each in enumerate(metres)]
    return "\r\n".join(["Source Name   File Name   X   Y   Z", *rows]).encode()


def test_a_folder_a_zip_and_hfsss_list_give_the_same_verdict(tmp_path):
    files = port_files() | {"exportelement.txt": hfss_list(LAYOUT)}
    (tmp_path / "set").mkdir()
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for name, content in files.items():
            (tmp_path / "set" / name).write_bytes(content)
            archive.writestr(f"deep/{name}", content)
            archive.writestr(f"__MACOSX/deep/._{name}", b"\0")
    design = parse_design(design_data(SPOT, **FREE))
    loaded = [with_embedded(design, LAYOUT, tmp_path / each) for each in ("set", "set.zip", "set/exportelement.txt")]
    assert len({each.embedded.sha256 for each in loaded}) == 1
    assert check(loaded[0], LAYOUT).margin_db == check(with_files(design.to_dict()), LAYOUT).margin_db


SWAPPED = LAYOUT.take([9, *range(1, 9), 0])


@pytest.mark.parametrize(
    ("files", "layout", "changes", "cause"),
    [
        (port_files, LAYOUT.take(range(9)), {}, "of 10 ports, but the layout has 9"),
        (port_files, LAYOUT, {"frequency_ghz": 1.1}, "nothing at 1.1 GHz: their nearest is 1 GHz"),
        (lambda: port_files(True), SWAPPED, {}, r"By its phase, pattern (1|10) lies"),
        (
            lambda: port_files() | {"a.txt": hfss_list(LAYOUT)},
            SWAPPED,
            {},
            r"Element (1|10) lies 1.\d+ λ from its port",
        ),
        (lambda: {"a.txt": hfss_list(LAYOUT)}, LAYOUT, {}, "names 'port1.ffd', which is not beside it"),
        (lambda: port_files() | {"port3.ffd": port_files()["port3.ffd"][:9000]}, LAYOUT, {}, "Port 3, in 'port3.ffd'"),
        (lambda: {"a.csv": b"theta_deg,gain_db\n0,0\n90,-9"}, LAYOUT.take([0]), {}, "lacks complex θ and φ fields"),
        (lambda: {"a.zip": b"PK\x03\x04 and no more"}, LAYOUT, {}, "archive is damaged"),
        (port_files, solver.spiral(257), {}, "past the limit of 256"),
    ],
)
def test_a_set_that_is_not_of_this_layout_is_refused_with_the_cause(files, layout, changes, cause):
    with pytest.raises(InputError, match=cause):
        with_files(design_data(SPOT, **FREE) | changes, files(), layout)


def test_a_loaded_set_holds_only_for_its_layout_and_its_frequency():
    design = with_files(design_data(SPOT, **FREE))
    with pytest.raises(InputError, match="λ from its port"):
        check(design, SWAPPED)
    with pytest.raises(InputError, match="embedded patterns are for 1 GHz"):
        check(design.replace(frequency_ghz=2), LAYOUT)
    with pytest.raises(InputError, match="hold its positions"):
        synthesise(design)
    with pytest.raises(InputError, match="from 'set' are not loaded"):
        check(parse_design(design.to_dict()), LAYOUT)


def test_the_loop_by_command_and_a_saved_design_that_asks_for_its_set_again(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.json").write_text(json.dumps(design_data(SPOT, **FREE)))
    (tmp_path / "a.csv").write_text(layout_csv(LAYOUT))
    main(["export", "d.json", "a.csv", "--format", "nec-embedded"])
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as zipped:
        zipped.writestr("a.out", solver.run_nec((tmp_path / "out/embedded.nec").read_text()))
    (tmp_path / "a.zip").write_bytes(archive.getvalue())
    held = "design d.json --start a.csv --hold-positions --embedded-file a.zip --effort quick --workers 2"
    assert main(held.split()) == 0
    assert "Embedded patterns" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    capsys.readouterr()
    assert main(["check", "out/design.json", "out/layout.csv"]) == 2
    assert "rests on the embedded patterns in 'a.zip'" in capsys.readouterr().err
    again = "export out/design.json out/layout.csv --embedded-file a.zip --band-percent 1 --format cut --workers 1"
    assert main(again.split()) == 0
