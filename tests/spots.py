"""Designs with spots that are on at once, and layouts that are only steered to them."""

import numpy as np

from crisa_core import cover_with_spots, parse_design
from tests import brute_earth
from tests.designs import layout_of, map_data


def patch(east_deg, north_deg, half_deg):
    corners = [(-1, -1), (1, -0.8), (0.9, 1), (-1, 0.7)]
    return {"polygons": [[[east_deg + half_deg * x, north_deg + half_deg * y] for x, y in corners]], "min_gain_dbi": 0}


def small_payload(colours=3, min_gain_dbi=28, min_ci_db=12, **fields):
    """A handful of spots, which some twenty horns meet."""
    wanted = parse_design(map_data(patch(10, 20, 12), orbit={"longitude_deg": 10}, aperture_radius_wl=16))
    spots = cover_with_spots(wanted, width_deg=2.6, colours=colours, min_gain_dbi=min_gain_dbi, min_ci_db=min_ci_db)
    return spots.replace(**fields)


def generated(seed):
    """Of any orbit, width, colours and conditions."""
    rng = np.random.default_rng(seed)
    altitude_km, half_deg, width_deg = [(35786, 6, 1.1), (8062, 8, 4.5), (1200, 3, 12)][seed % 3]
    east_deg, north_deg = rng.uniform(-180, 180), rng.uniform(-40, 40)
    orbit = {"longitude_deg": round(east_deg + rng.uniform(-1, 1) * half_deg / 2), "altitude_km": altitude_km}
    orbit["latitude_deg"] = north_deg if seed % 3 else 0
    conditions = {"band_percent": 3 * (seed % 2), "pointing_deg": width_deg / 20 * (seed % 5 == 0)}
    wanted = parse_design(map_data(patch(east_deg, north_deg, half_deg), orbit=orbit, conditions=conditions))
    colours = int(rng.choice([1, 3, 4, 7]))
    return cover_with_spots(wanted, width_deg=width_deg * rng.uniform(0.8, 1.2), colours=colours, fit_array=True)


def steered(design, count, seed=0, phase_error_deg=10):
    """A sunflower, steered to each spot with some random error."""
    data, turn = design.to_dict(), np.arange(count) + 0.5
    place = 0.85 * design.aperture_radius_wl * np.sqrt(turn / count) * np.exp(2.39996j * turn)
    centres = brute_earth.directions(data["orbit"], [beam.regions[0].spot.centre_deg for beam in design.beams])
    errors = np.radians(phase_error_deg) * np.random.default_rng(seed).normal(size=(len(centres), count))
    return layout_of(place.real, place.imag, np.exp(1j * (errors - 2 * np.pi * np.outer(centres.conj(), place).real)))
