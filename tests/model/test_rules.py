"""Each regulatory envelope against its formula, written out afresh, and the link from orbit against its geometry."""

import numpy as np
import pytest

from crisa_core import InputError, preset, with_template
from crisa_core.model.rules import RULES
from tests import brute
from tests.designs import PENCIL, design


def station(first_deg, *pieces):
    """Each piece is its last angle, a level, and whether that falls by 25 log θ."""

    def level(theta):
        return next(db - falls * 25 * np.log10(theta) for last_deg, db, falls in pieces if theta <= last_deg)

    return [first_deg, *(piece[0] for piece in pieces if piece[0] > first_deg)], level


def s672(gain, half, near, a):
    def level(theta):
        if theta <= 6.32 * half:
            return gain - 3 * (theta / half) ** 2 if theta <= a * half else gain + near
        return max(gain + near + 20 - 25 * np.log10(theta / half), 0)

    return [half, a * half, 6.32 * half, 90], level


def s1528(gain, half, near):
    def level(theta):
        if theta <= 6.32 * half:
            return gain - 3 * (theta / half) ** 1.5 if theta <= 2.58 * half else gain + near
        return max(gain + near - 25 * np.log10(theta / (6.32 * half)), 0)

    return [half, 2.58 * half, 6.32 * half, 90], level


S465 = (48, 32, 1), (90, -10, 0)
ENVELOPES = [
    ("fcc_25_218_c", {}, "dBW/4 kHz", station(1.5, (7, 26.3, 1), (9.2, 5.3, 0), (48, 29.3, 1), (90, -12.7, 0))),
    ("fcc_25_218_ku", {}, "dBW/4 kHz", station(1.5, (7, 15, 1), (9.2, -6, 0), (19.1, 18, 1), (90, -14, 0))),
    ("fcc_25_218_extended_ku", {}, "dBW/4 kHz", station(1.5, (7, 15, 1), (9.2, -6, 0), (48, 18, 1), (90, -24, 0))),
    ("fcc_25_218_ka", {}, "dBW/MHz", station(2, (7, 32.5, 1), (9.2, 11.5, 0), (19.1, 35.5, 1), (90, 3.5, 0))),
    ("itu_s524_ku", {}, "dBW/40 kHz", station(2.5, (7, 39, 1), (9.2, 18, 0), (48, 42, 1), (90, 0, 0))),
    ("itu_s524_ka", {}, "dBW/40 kHz", station(2, (7, 19, 1), (9.2, -2, 0), (48, 22, 1), (90, -10, 0))),
    ("fcc_25_209_ku", {}, None, station(1.5, (7, 29, 1), (9.2, 8, 0), (19.1, 32, 1), (90, 0, 0))),
    ("fcc_25_209_ka", {}, None, station(2, (7, 29, 1), (9.2, 8, 0), (19.1, 32, 1), (90, 0, 0))),
    ("itu_s465", {"diameter_wl": 20}, None, station(114 * 20**-1.09, *S465)),
    ("itu_s465", {"diameter_wl": 45}, None, station(2, *S465)),
    ("itu_s465", {"diameter_wl": 80}, None, station(1.25, *S465)),
    ("itu_s465", {"diameter_wl": 2.1}, None, station(114 * 2.1**-1.09, *S465)),
    ("itu_s580", {"diameter_wl": 150}, None, station(1, (20, 29, 1), (26.3, -3.5, 0), *S465)),
    ("itu_s672", {"gain_dbi": 45, "width_deg": 0.6}, None, s672(45, 0.3, -20, 2.58)),
    ("itu_s672", {"gain_dbi": 33, "width_deg": 3.7, "near_db": -25}, None, s672(33, 1.85, -25, 2.88)),
    ("itu_s672", {"gain_dbi": 35, "width_deg": 3, "near_db": -30}, None, s672(35, 1.5, -30, 3.16)),
    ("itu_s1528", {"gain_dbi": 30, "width_deg": 5.1, "near_db": -15}, None, s1528(30, 2.55, -15)),
    ("itu_s1528", {"gain_dbi": 40, "width_deg": 14, "near_db": -20}, None, s1528(40, 7, -20)),
]


@pytest.mark.parametrize(("kind", "numbers", "density_unit", "rule"), ENVELOPES)
def test_an_envelope_follows_its_rule_from_below_at_its_corners_and_between(kind, numbers, density_unit, rule):
    corners_deg, level = rule
    (beam,) = with_template(design(PENCIL), kind, **numbers).beams
    beside_deg = np.add.outer(corners_deg, [-1e-5, 1e-5]).ravel()[1:-1]
    theta_deg = np.append(np.geomspace(beside_deg[0], 90, 3000), beside_deg)
    under_db = np.array([level(theta) for theta in theta_deg]) - brute.bound(beam.upper_db, theta_deg, 1)
    assert -1e-4 <= under_db.min() <= under_db.max() <= 0.05
    assert beam.upper_db[0][0] == pytest.approx(corners_deg[0], abs=1e-6)
    assert (beam.density_unit, beam.level_unit) == (density_unit, "db" if density_unit else "dbi")
    assert len(beam.upper_db) < 45


def test_every_rule_is_tested():
    assert {kind for kind, *_ in ENVELOPES} == {make.__name__ for make in RULES}


@pytest.mark.parametrize(("altitude_km", "elevation_deg"), [(550, 25), (1200, 40), (8000, 10)])
def test_a_link_from_orbit_makes_up_for_the_range(altitude_km, elevation_deg):
    link = with_template(design(PENCIL), "orbit_link", altitude_km=altitude_km, elevation_deg=elevation_deg, power_w=2)
    # Along the ground, in the plane of the satellite and the Earth's centre.
    ground = 6371 * np.exp(1j * np.linspace(0, np.arccos(6371 / (6371 + altitude_km)), 20_000))
    sight = 6371 + altitude_km - ground
    is_served = 90 - np.abs(np.angle(sight / ground, deg=True)) >= elevation_deg
    scan_deg = -np.angle(sight, deg=True)
    (beam,) = link.beams
    over_db = np.interp(scan_deg, *np.transpose(beam.min_eirp_dbw)) - 35 - 20 * np.log10(np.abs(sight) / altitude_km)
    assert -1e-4 <= over_db[is_served].min() <= over_db[is_served].max() <= 0.05
    assert 0 <= link.conditions.scan_deg - scan_deg[is_served].max() <= 0.11
    assert 0 <= beam.field_of_view_deg - scan_deg.max() <= 0.1
    assert link.amplifier.power_w == 2


def test_a_shape_takes_the_place_of_a_rule_and_a_line_gets_both_sides():
    terminal = with_template(design(PENCIL | {"min_directivity_dbi": 9}), "fcc_25_218_ka")
    (beam,) = with_template(terminal, "flat_top").beams
    assert (beam.density_unit, beam.min_directivity_dbi, beam.upper_db[-1]) == (None, 9, (90, -20))
    (beam,) = with_template(preset("linear-flat-top"), "fcc_25_209_ku").beams
    assert beam.upper([-30, 30]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("kind", "numbers", "words"),
    [
        ("itu_s580", {"diameter_wl": 30}, "use S.465"),
        ("itu_s672", {"near_db": -22}, "only -20, -25, -30"),
        ("itu_s1528", {"width_deg": 0}, "width_deg"),
        ("orbit_link", {"altitude_km": 5}, "altitude_km"),
        ("fcc_25_218_ku", {"density_db": float("nan")}, "density_db"),
        ("fcc_25_218", {}, "fcc_25_218_ku"),
    ],
)
def test_bad_numbers_are_named(kind, numbers, words):
    with pytest.raises(InputError, match=words):
        with_template(design(PENCIL), kind, **numbers)
