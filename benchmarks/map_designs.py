"""Seeded designs with regions, from geostationary, medium and low orbits."""

from typing import Any

import numpy as np
from numpy.random import Generator

from crisa_core.model import Orbit
from crisa_core.model.earth.view import View

# (altitude in km, the horn's diameter and the aperture's radius in wavelengths)
_CLASSES = (35786.033, 3.0, 14.0), (35786.033, 2.2, 11.0), (8000, 1.2, 6.0), (1200, 0.6, 3.0), (550, 0.55, 2.6)


def _outline(view: View, centre: complex, size: float, rng: Generator) -> list[list[float]]:
    """A ragged star about a direction. Its longitudes run on across the date line."""
    corners = int(rng.integers(4, 9))
    turns = (np.arange(corners) + rng.uniform(0, 0.6, corners)) / corners
    places_deg = view.place_deg(centre + size * rng.uniform(0.5, 1, corners) * np.exp(2j * np.pi * turns))
    places_deg[:, 0] = np.unwrap(places_deg[:, 0], period=360)
    return list(places_deg.round(3).tolist())


def map_design_data(seed: int) -> dict[str, Any]:
    """The JSON values of a design file: a served region, an isolated one, and for every other seed all the rest."""
    rng = np.random.default_rng([seed, 3])
    altitude_km, horn_wl, radius_wl = _CLASSES[seed % len(_CLASSES)]
    orbit: dict[str, Any] = {"longitude_deg": float(rng.choice([178, round(rng.uniform(-180, 180))]))}
    if altitude_km < 30_000:
        orbit |= {"altitude_km": altitude_km, "latitude_deg": round(rng.uniform(-50, 50))}
    above = View(Orbit(**orbit))
    earth = float(np.abs(above.limb()).min())
    lobe = 1 / (2 * radius_wl)
    way = complex(np.exp(2j * np.pi * rng.random()))
    centre = way * earth * rng.uniform(0.1, 0.35)
    size = lobe * rng.uniform(0.3, 0.8)
    orbit["aim_deg"] = above.place_deg(centre * rng.uniform(0.5, 1)).round(2).tolist()
    floor_dbi = round(10 * np.log10(4 / (size + 0.8 * lobe) ** 2) - rng.uniform(3.5, 5), 1)
    floor = {"min_eirp_dbw": floor_dbi + 17} if seed % 3 == 0 else {"min_gain_dbi": floor_dbi}
    spared = {"max_gain_dbi": floor_dbi - 14} if seed % 4 == 0 else {"isolation_db": round(rng.uniform(14, 20))}
    regions = [
        {"name": "Served", "polygons": [_outline(above, centre, size, rng)], **floor},
        {"name": "Spared", "polygons": [_outline(above, centre - way * (size + 2 * lobe), 0.6 * lobe, rng)], **spared},
    ]
    if seed % 2:
        regions.append({"beyond_deg": round(float(np.degrees(1.7 * lobe)), 1), "isolation_db": 12})
    conditions = {"band_percent": float(rng.choice([0, 3])), "pointing_deg": float(rng.choice([0, 0.1]))}
    return {
        "format": "crisa-design",
        "version": 1,
        "name": f"Map {seed}",
        "aperture_radius_wl": radius_wl,
        "min_spacing_wl": horn_wl,
        "element": {"kind": "circular", "diameter_wl": horn_wl},
        "geometry": {"kind": "free"},
        "orbit": orbit,
        "amplifier": {"power_w": 2, "loss_db": 0.5},
        "conditions": conditions,
        "beams": [{"regions": regions}],
    }
