"""Any field model is judged as plain sums judge it: here, elements that couple."""

from dataclasses import dataclass

import numpy as np
import pytest

from crisa_core import check
from crisa_core.requirements import cases
from crisa_core.requirements.compiled import requirements_of
from crisa_core.requirements.field_model import FieldModel
from tests import brute
from tests.designs import FLAT_TOP, design, random_layout

LAYOUT = random_layout(2, 16, 1.5)
BEAM = FLAT_TOP | {"lower_db": [[0, -1], [5, -1]]}


def coupling(ratio):
    apart_wl = ratio * np.abs(LAYOUT.position_wl[:, None] - LAYOUT.position_wl)
    return np.where(apart_wl > 0, 0.1 * np.exp(-2j * np.pi * apart_wl) / (1 + apart_wl), 1)


@dataclass(frozen=True)
class CoupledPairs(FieldModel):
    couples = True

    def currents(self, layout, drives, ratio):
        return coupling(ratio) @ drives


def by_sums(ratio, shift):
    """(margin, least directivity)."""
    x, y = LAYOUT.x_wl, LAYOUT.y_wl
    currents = coupling(ratio) @ (LAYOUT.weights() * np.exp(-2j * np.pi * (x * shift.real + y * shift.imag)))

    def power(towards):
        return np.abs(brute.field(ratio * x, ratio * y, currents, towards.real, towards.imag)) ** 2

    turns = np.exp(2j * np.pi * np.arange(240) / 240)
    theta = (np.arange(200) + 0.5) * np.pi / 400
    radiated = power(np.outer(np.sin(theta), turns)).mean(axis=1) @ np.sin(theta) * np.pi / 800
    radii = np.append(np.linspace(0, 1 + abs(shift), 150), np.sin(np.radians([5, 24])))
    towards = np.append(shift + np.outer(radii, turns), turns)
    towards = towards[np.abs(towards) <= 1 + 1e-12]
    angle_deg = np.degrees(np.arcsin(np.minimum(np.abs(towards - shift), 1)))
    level_dbi = 10 * np.log10(power(towards) / radiated)
    return brute.margin_db(BEAM, angle_deg, level_dbi, level_dbi), level_dbi[angle_deg <= 5 + 1e-9].min()


@pytest.fixture(autouse=True)
def coupled_pairs(monkeypatch):
    monkeypatch.setattr(cases, "field_model_of", lambda wanted: CoupledPairs(wanted.element))
    requirements_of.cache_clear()
    yield
    requirements_of.cache_clear()


def test_the_nominal_figures():
    report = check(design(BEAM), LAYOUT)
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx(by_sums(1, 0j), abs=0.02)


def test_the_worst_margin_over_band_and_scan():
    report = check(design(BEAM, conditions={"band_percent": 10, "scan_deg": 15}), LAYOUT).beams[0]
    theta, phi = np.radians(report.tightest_steering_deg)
    worst_db, _ = by_sums(1 + report.tightest_frequency_percent / 100, np.sin(theta) * np.exp(1j * phi))
    assert report.margin_db == pytest.approx(worst_db, abs=0.02)
    assert report.margin_db < by_sums(1, 0j)[0] - 0.1
