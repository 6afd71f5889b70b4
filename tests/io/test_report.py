"""The report for a design review."""

import re
from dataclasses import replace

import numpy as np
import pytest

from crisa_core import check
from crisa_core.analysis.profile import ScannedBeam
from crisa_core.io.exports import export
from crisa_core.io.report.stamp import Stamp
from crisa_core.requirements.cases import Case
from crisa_core.requirements.operating import OperatingPoint, shift_of
from tests.designs import FLAT_TOP, design, layout_of

GRID_WL = 0.6 * (np.arange(4) - 1.5)
LAYOUT = layout_of(np.repeat(GRID_WL, 4), np.tile(GRID_WL, 4), np.ones(16))
BEAM = {"upper_db": [[40, -9], [90, -9]], "lower_db": [[0, 0]]}
CONDITIONS = {"band_percent": 10, "scan_deg": 12, "errors": {"phase_deg": 3}}
DESIGN = design(BEAM, frequency_ghz=20, geometry={"kind": "free"}, conditions=CONDITIONS)


@pytest.fixture(scope="module")
def page():
    stamp = Stamp(author="Payload <team>", revision="B", date="2026-03-01")
    return export("report", DESIGN, LAYOUT, stamp=stamp)[1].decode()


def test_it_opens_with_its_stamp_and_the_compliance_table_and_then_says_what_that_rests_on(page):
    assert "2026-03-01 · Author: Payload &lt;team&gt; · Revision: B" in page
    assert re.findall(r"<h2>(.*?)</h2>", page)[:3] == ["Compliance", "Yield", "What the verdict assumes"]
    columns = ["Requirement", "Required", "Achieved", "Margin", "Verdict", "Where it is worst"]
    assert re.findall(r"<th>(.*?)</th>", page)[:6] == columns
    assert "centred in its mask" in page.partition("<h2>Yield")[0]
    assert "beamwidth are at the centre frequency, unscanned" in page
    assert re.search(r"sets the level, at [\d.]+°, at \d+ GHz", page)
    assert re.search(r"Monte Carlo trials that meet</th><td>[\d.]+ % of \d+ trials", page)
    assert all(words in page for words in ("coupling is not modelled", "no true time delays", "independent"))


def test_each_end_of_the_band_and_the_rim_is_drawn_at_its_true_directivity(page):
    figures = dict(re.findall(r"<figcaption><b>(.*?)</b></figcaption>(.*?)</figure>", page))
    assert [re.search(r"\d+ GHz, \w+", each)[0] for each in figures] == [
        f"{ghz} GHz, {how}"
        for ghz, how in [(20, "unsteered"), (19, "unsteered"), (21, "unsteered"), (19, "steered"), (21, "steered")]
    ]
    for caption, svg in figures.items():
        beam_plot = svg.split('aria-label="The beam"')[1]
        ticks = re.findall(r'y="([\d.]+)" text-anchor="end">([\d.]+)<', beam_plot)
        to_dbi = np.poly1d(np.polyfit([float(y) - 4 for y, _ in ticks], [float(dbi) for _, dbi in ticks], 1))
        on_axis_y = re.findall(r'<polyline points="[\d.]+,([\d.]+)', beam_plot)[-1]
        ratio = int(re.search(r"(\d+) GHz", caption)[1]) / 20
        steering = re.search(r"θ ([\d.]+)°, φ (\d+)°", caption)
        theta, phi = np.radians(np.array(steering.groups(), float)) if steering else (0, 0)
        # Isotropic points radiate 2π Σ w w* sinc(k d) into a half-space.
        towards = np.sin(theta) * np.exp(1j * phi)
        along_wl = (LAYOUT.position_wl.conj() * towards).real
        drives = np.exp(-2j * np.pi * along_wl)
        distances_wl = ratio * np.abs(LAYOUT.position_wl[:, None] - LAYOUT.position_wl)
        power = (drives.conj() @ np.sinc(2 * distances_wl) @ drives).real
        field = (drives * np.exp(2j * np.pi * ratio * along_wl)).sum()
        assert to_dbi(float(on_axis_y)) == pytest.approx(10 * np.log10(2 * abs(field) ** 2 / power), abs=0.03), caption


@pytest.mark.parametrize(("pitch_wl", "scan_deg", "angles"), [(0.88, 12, "uv"), (0.68, 40, "true")])
def test_a_grating_lobe_that_steering_brings_in_from_past_the_masks_end_is_drawn(pitch_wl, scan_deg, angles):
    """It is as high as the beam, and 1.14 from it in uv, or 96° in true angle."""
    side_wl = pitch_wl * (np.arange(8) - 3.5)
    grid = layout_of(np.repeat(side_wl, 8), np.tile(side_wl, 8), np.ones(64))
    scanned = design(BEAM, geometry={"kind": "free"}, conditions={"scan_deg": scan_deg, "scan_angles": angles})
    beam = ScannedBeam(Case.of(scanned, 0), grid, 0, check(scanned, grid).beams[0], "x")
    peak_db, last_db = beam.envelope(OperatingPoint(1, shift_of(scan_deg, 0)), np.array([0.0, 90.0])).high_db
    assert last_db == pytest.approx(peak_db, abs=0.15)


def test_the_requirements_read_as_a_specification_is_written():
    feeds = [{"kind": "circular", "diameter_wl": size} for size in (0.6, 2)]
    # A wavelength is 10 mm.
    in_mm = {"frequency_ghz": 29.9792458, "show_lengths_in": "mm"}
    wanted = design(BEAM, aperture_radius_wl=21.5, **in_mm).replace(feeds=feeds)
    page = export("report", wanted.replace(conditions={"band_percent": 10}), replace(LAYOUT, feed=1))[1].decode()
    assert "At most 450 mm across, with the largest feed" in page
    assert "feed 1, 6 mm across; feed 2, 20 mm across" in page
    assert "the centre of the 28.48–31.48 GHz band" in page


def test_a_beam_that_is_named_by_its_number_is_not_named_twice():
    beams = [FLAT_TOP, FLAT_TOP | {"name": "Beam 2"}]
    page = export("report", design(*beams), layout_of([0, 1], [0, 0], np.ones((2, 2))))[1].decode()
    assert ("Beam 2</h2>" in page, "Beam 2: Beam 2" in page) == (True, False)
