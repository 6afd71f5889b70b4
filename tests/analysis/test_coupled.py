"""The verdict on coupled dipoles, against NEC-2."""

import re
from dataclasses import replace

import numpy as np
import pytest

from crisa_core import InputError, check
from crisa_core.analysis.monte_carlo import draw
from crisa_core.analysis.radiator import operated, radiator_of
from crisa_core.analysis.tables import Attempts, table_for, verdict_steerings_deg
from crisa_core.analysis.verdict import monte_carlo
from crisa_core.io.columns import Units
from crisa_core.io.coupling_file import read_coupling
from crisa_core.io.nec_deck import pattern_deck, ports_deck
from crisa_core.requirements.cases import Case
from crisa_core.requirements.hardware import hardware_of
from crisa_core.requirements.operating import OperatingPoint, shift_of
from crisa_core.studies.far_field import compare_far_field
from tests import brute, solver
from tests.designs import design, horns, layout_of

BEAM = {"upper_db": [[34, -12], [90, -12]], "lower_db": [[0, 0], [4, 0]]}
LAYOUT = solver.spiral(26)


def in_nec(layout, ratio=1.0):
    """Off the design's frequency, the same wires are driven."""
    return solver.run_nec(pattern_deck(layout, 0, 1).replace("FR 0 1 0 0 1000 ", f"FR 0 1 0 0 {1000 * ratio} "))


def steered(layout, shift):
    return operated(layout, OperatingPoint(1.0, shift))


def test_the_margin_and_the_reflections_are_necs():
    coupled = solver.dipoles(BEAM)
    report = check(coupled, LAYOUT)
    margin_db = solver.margin_db(BEAM, in_nec(LAYOUT))
    assert report.margin_db == pytest.approx(margin_db, abs=0.15)
    assert abs(check(coupled.uncoupled(), LAYOUT).margin_db - margin_db) > 0.3
    reflections = np.abs(solver.reflections(in_nec(LAYOUT)))
    assert np.abs(hardware_of(coupled).reflected(LAYOUT, LAYOUT.weights(), 1)) == pytest.approx(reflections, abs=0.02)
    assert 10 ** (report.active_reflection_db / 20) == pytest.approx(reflections.max(), abs=0.02)
    assert "by a model of 19 that were simulated" in " ".join(report.notes)


@pytest.mark.slow
def test_the_worst_reflection_of_band_and_scan_is_necs_and_may_be_required():
    conditions = {"band_percent": 4, "scan_deg": 20}
    report = check(solver.dipoles(BEAM, conditions=conditions, max_active_reflection_db=-12), LAYOUT)
    row = next(row for row in report.compliance if row.kind == "reflection")
    assert not row.meets
    assert row.shortfall in report.shortfalls
    percent, theta_deg, phi_deg = (
        float(row.where.split(mark)[1].split()[0].strip("°,")) for mark in (", at ", "θ ", "φ ")
    )
    worst = np.abs(solver.reflections(in_nec(steered(LAYOUT, shift_of(theta_deg, phi_deg)), 1 + percent / 100))).max()
    assert 10 ** (row.achieved / 20) == pytest.approx(worst, abs=0.02)


def nec_margin_db(layout, shift, ratio=1.0):
    """Of a layout whose phases hold this steering."""
    theta_deg, phi_deg, level_db = solver.far_field(in_nec(layout, ratio))
    offset = np.sin(np.radians(theta_deg)) * np.exp(1j * np.radians(phi_deg)) - shift
    return brute.margin_db(BEAM, np.degrees(np.arcsin(np.minimum(np.abs(offset), 1))), level_db, level_db)


@pytest.mark.slow
def test_the_worst_margin_of_band_and_scan_is_necs():
    beam = check(solver.dipoles(BEAM, conditions={"band_percent": 4, "scan_deg": 15}), LAYOUT).beams[0]
    shift = shift_of(*beam.tightest_steering_deg)
    found_db = nec_margin_db(steered(LAYOUT, shift), shift, 1 + beam.tightest_frequency_percent / 100)
    assert beam.margin_db == pytest.approx(found_db, abs=0.25)
    assert beam.margin_db < nec_margin_db(steered(LAYOUT, 0.25j), 0.25j) + 0.25


def test_the_power_under_a_scan_is_the_integral_of_the_pattern():
    scanned = solver.dipoles(BEAM, conditions={"scan_deg": 15})
    point = OperatingPoint(1.0, 0.1 + 0.2j)
    radiating = steered(hardware_of(scanned).as_radiated(LAYOUT, point), point.shift)
    integrated_db = -check(solver.dipoles(BEAM).uncoupled(), radiating).beams[0].dbi_offset_db
    radiator = radiator_of(Case.of(scanned, 0), LAYOUT, 0, point)
    assert radiator.exact_radiated_db(point) == pytest.approx(integrated_db, abs=0.005)


def test_a_rounded_table_is_judged_with_its_own_currents():
    layout = LAYOUT.quantised(3)
    table = table_for(
        solver.dipoles(BEAM, conditions={"scan_deg": 15, "phase_bits": 3}), layout, (12, 70), Attempts(1, 2)
    )
    assert table.margin_db == pytest.approx(nec_margin_db(table.set_in(layout), shift_of(12, 70)), abs=0.25)


def test_the_errors_of_a_build_pass_through_the_coupling():
    coupled = solver.dipoles(BEAM, conditions={"errors": {"phase_deg": 15}})
    trials = monte_carlo(coupled, LAYOUT, 6, seed=1)
    gains = draw(LAYOUT, coupled.conditions.errors, 6, seed=1).gains
    each_built = [replace(LAYOUT, phase_deg=LAYOUT.phase_deg + np.angle(each, deg=True)) for each in gains.T]
    margins_db = np.array([check(solver.dipoles(BEAM), each).margin_db for each in each_built])
    assert trials.margin_db + 0.2 * margins_db.std() == pytest.approx(margins_db, abs=0.1)


def test_the_very_layout_is_judged_on_its_own_matrix_in_any_order():
    output = solver.run_nec(ports_deck(LAYOUT, 1, [1]))
    coupling = read_coupling(output.encode(), "a.out", solver.dipoles(), LAYOUT)
    own = solver.dipoles(BEAM, coupling=coupling.model_dump())
    backwards = LAYOUT.take(np.arange(26)[::-1])
    reflected = hardware_of(own).reflected(backwards, backwards.weights(), 1)
    assert np.abs(reflected)[::-1] == pytest.approx(np.abs(solver.reflections(in_nec(LAYOUT))), abs=1e-3)
    assert "as this very layout was simulated" in " ".join(check(own, backwards).notes)


def test_what_the_verdict_cannot_know_is_said():
    assert "closer than the sample's 0.55 λ" in " ".join(check(solver.dipoles(BEAM), solver.spiral(9, 0.5)).notes)
    assert check(design(BEAM), LAYOUT).notes[0].startswith("Uncoupled: ")
    assert "Uncoupled" not in " ".join(check(design(BEAM, element=horns(3)[0]), solver.spiral(9, 3)).notes)
    with pytest.raises(InputError, match="past the limit of 600 with coupling"):
        check(solver.dipoles(BEAM), solver.spiral(601))


def test_a_far_field_is_judged_and_compared():
    output = in_nec(LAYOUT)
    coupled = compare_far_field(solver.dipoles(BEAM), LAYOUT, 0, output.encode(), Units())
    assert coupled.margin_db == pytest.approx(solver.margin_db(BEAM, output), abs=0.03)
    assert coupled.beam_difference_db < 0.1
    uncoupled = compare_far_field(solver.dipoles(BEAM).uncoupled(), LAYOUT, 0, output.encode(), Units())
    assert uncoupled.margin_db == coupled.margin_db
    assert uncoupled.error_db > coupled.error_db + 10


def test_the_reflections_are_necs_where_each_element_touches_six():
    lattice = np.array([a + b * np.exp(1j * np.pi / 3) for a in range(-4, 5) for b in range(-4, 5) if abs(a + b) < 5])
    packed = layout_of(0.55 * lattice.real, 0.55 * lattice.imag, np.ones(len(lattice)))
    reflected = hardware_of(solver.dipoles()).reflected(packed, packed.weights(), 1)
    assert np.abs(reflected) == pytest.approx(np.abs(solver.reflections(in_nec(packed))), abs=0.02)


@pytest.mark.slow
def test_the_active_reflection_counts_the_rounded_tables():
    layout = solver.spiral(12).quantised(1)
    lenient = {"upper_db": [[70, 10], [90, 10]], "lower_db": [[0, 0]]}
    exact_db = check(solver.dipoles(lenient, conditions={"scan_deg": 15}), layout).active_reflection_db
    wanted = solver.dipoles(
        lenient, conditions={"scan_deg": 15, "phase_bits": 1}, max_active_reflection_db=exact_db + 0.1
    )
    report = check(wanted, layout)
    (row,) = (each for each in report.compliance if each.kind == "reflection")
    assert (report.meets, row.meets, row.achieved) == (False, False, report.active_reflection_db)
    assert row.where.endswith("with the phases rounded")
    steering_deg = [float(each) for each in re.findall(r"[θφ] ([\d.]+)°", row.where)]
    tables = [table_for(wanted, layout, each, Attempts(1, 2)) for each in verdict_steerings_deg(wanted)]
    table = min(tables, key=lambda each: np.abs(np.subtract(each.steering_deg, steering_deg)).sum())
    assert not table.meets
    assert np.abs(solver.reflections(in_nec(table.set_in(layout)))).max() == pytest.approx(
        10 ** (row.achieved / 20), abs=0.03
    )


def test_a_coupling_of_another_frequency_is_refused():
    with pytest.raises(InputError, match=r"frequency_ghz is 1\.1 GHz, but the coupling is for 1 GHz"):
        check(solver.dipoles(BEAM, frequency_ghz=1.1), LAYOUT)


def test_a_sweep_too_wide_to_sample_with_coupling_is_refused():
    wide = replace(LAYOUT, x_wl=15 * LAYOUT.x_wl, y_wl=15 * LAYOUT.y_wl)
    with pytest.raises(InputError, match="past the limit of 24 λ for this band and scan with coupling"):
        check(solver.dipoles(BEAM, conditions={"scan_deg": 30}), wide)
