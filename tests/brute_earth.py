"""Judges a layout CSV against regions on the Earth by plain sums. It uses nothing of the product.

Places are sampled on the ground, and pymap3d says where they are. A pointing error is a circle of directions about
each point of an outline.
"""

import numpy as np
import pymap3d
import pymap3d.los
import shapely
from scipy.spatial import cKDTree

from tests import brute

GEOSTATIONARY_KM = 35786.033
_AROUND = np.exp(2j * np.pi * np.arange(48) / 48)


def _satellite(orbit):
    return orbit.get("latitude_deg", 0), orbit["longitude_deg"], 1000 * orbit.get("altitude_km", GEOSTATIONARY_KM)


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=0)


def _rays(orbit, places):
    longitude, latitude = np.transpose(np.atleast_2d(places)).astype(float)
    ground = np.array(pymap3d.geodetic2ecef(latitude, longitude, 0 * latitude))
    return _unit(ground - np.array(pymap3d.geodetic2ecef(*_satellite(orbit)))[:, None])


def directions(orbit, places):
    """u + jv of those places that the array sees."""
    longitude, latitude = np.transpose(np.atleast_2d(places)).astype(float)
    elevation = pymap3d.geodetic2aer(*_satellite(orbit), latitude, longitude, 0 * latitude)[1]
    boresight = _rays(orbit, orbit.get("aim_deg") or _satellite(orbit)[1::-1])[:, 0]
    east = _unit(np.cross(boresight, [0, 0, 1]))
    rays = _rays(orbit, places)
    uv = east @ rays + 1j * np.cross(boresight, east) @ rays
    return uv[(elevation > 0) & (boresight @ rays > 0)]


def _grid(west, south, east, north, side):
    return np.stack(np.meshgrid(np.linspace(west, east, side), np.linspace(south, north, side)), -1).reshape(-1, 2)


def _ground(region):
    """(places inside it, places along its outlines). Outlines must run on across the date line by themselves."""
    if "places" in region:
        return np.array(region["places"], float), np.array(region["places"], float)
    holes = shapely.union_all([shapely.Polygon(each) for each in region.get("holes", [])])
    ground = shapely.union_all([shapely.Polygon(each) for each in region["polygons"]]).difference(holes)
    grids = np.vstack([_grid(*part.bounds, 50) for part in shapely.get_parts(ground)])
    edges = shapely.get_coordinates(ground.segmentize(ground.length / 500))
    return grids[shapely.contains_xy(ground, *grids.T)], edges


def _pairs(uv):
    return np.column_stack([uv.real, uv.imag])


def _whole_earth(orbit):
    """(directions all over it, directions along its limb), from circles of ground about the point below."""
    latitude, longitude, altitude_m = _satellite(orbit)
    azimuth = np.linspace(0, 360, 360, endpoint=False)
    near, far = 0 * azimuth, 90 + 0 * azimuth
    for _ in range(30):
        middle = (near + far) / 2
        hits = np.isfinite(pymap3d.los.lookAtSpheroid(latitude, longitude, altitude_m, azimuth, middle)[2])
        near, far = np.where(hits, middle, near), np.where(hits, far, middle)
    circles = []
    for share in np.linspace(0.005, 0.99999, 100):
        north, east, _ = pymap3d.los.lookAtSpheroid(latitude, longitude, altitude_m, azimuth, share * near)
        circles.append(directions(orbit, np.column_stack([east, north])))
    return np.concatenate(circles), circles[-1]


def _beyond(orbit, served, gap):
    inside = np.concatenate([directions(orbit, _ground(each)[0]) for each in served])
    edges = np.concatenate([directions(orbit, _ground(each)[1]) for each in served])
    tree = cKDTree(_pairs(np.append(inside, edges)))
    earth, limb = _whole_earth(orbit)
    border = (edges[:, None] + gap * _AROUND).ravel()
    border = border[shapely.contains_xy(shapely.Polygon(_pairs(limb)), border.real, border.imag)]
    return [each[tree.query(_pairs(each))[0] > 0.9995 * gap] for each in (earth, np.append(border, limb))]


def _past_the_gap(orbit, region, served, gap):
    """Of a region of one outline."""
    near = np.concatenate([directions(orbit, part) for each in served for part in _ground(each)])
    inside, edges = (directions(orbit, each) for each in _ground(region))
    corners = np.concatenate([directions(orbit, _ground(each)[1]) for each in served])
    border = (corners[:, None] + gap * np.exp(2j * np.pi * np.linspace(0, 1, 48 + 5000 // len(corners)))).ravel()
    border = border[shapely.contains_xy(shapely.Polygon(_pairs(edges)), border.real, border.imag)]
    tree = cKDTree(_pairs(near))
    return [each[tree.query(_pairs(each))[0] > 0.9995 * gap] for each in (inside, np.append(border, edges))]


def _is_served(region):
    return "min_gain_dbi" in region or "min_eirp_dbw" in region


def cone(orbit, spot, circles=12, turns=360):
    """(directions inside a spot, directions along its edge)."""
    axis = directions(orbit, [spot["centre_deg"]])[0]
    axis = np.array([axis.real, axis.imag, np.sqrt(1 - abs(axis) ** 2)])
    across = _unit(np.cross(axis, [0, 1, 0]))
    angle = np.radians(spot["width_deg"] / 2) * np.linspace(0, 1, circles)[:, None, None]
    turn = np.linspace(0, 2 * np.pi, turns, endpoint=False)[:, None]
    rays = np.cos(angle) * axis + np.sin(angle) * (np.cos(turn) * across + np.sin(turn) * np.cross(axis, across))
    uv = rays[..., 0] + 1j * rays[..., 1]
    return uv[:-1, ::6].ravel(), uv[-1]


def samples(data, region, beam=0):
    """Directions all over a region, grown by the pointing error."""
    orbit = data["orbit"]
    served = list(filter(_is_served, data["beams"][beam]["regions"]))
    if "gap_deg" in region:
        inside, edges = _past_the_gap(orbit, region, served, np.sin(np.radians(region["gap_deg"])))
    elif "beyond_deg" in region:
        inside, edges = _beyond(orbit, served, np.sin(np.radians(region["beyond_deg"])))
    elif "spot" in region:
        inside, edges = cone(orbit, region["spot"])
    else:
        inside, edges = (directions(orbit, each) for each in _ground(region))
    pointing = np.sin(np.radians(data.get("conditions", {}).get("pointing_deg", 0)))
    return np.concatenate([inside, (edges[:, None] + pointing * (_AROUND if pointing else 0)).ravel()])


def directivity_dbi(spec, x, y, weights, uv, ratio=1.0):
    """Of a round element. `weights` may have a column for each build."""
    if spec["kind"] == "circular":
        spec = spec | {"diameter_wl": ratio * spec["diameter_wl"]}
    theta_deg = (np.arange(1500) + 0.5) * 90 / 1500
    share = brute.element(spec, theta_deg) ** 2 * np.sin(np.radians(theta_deg)) * np.pi / 4 / 1500
    apart = ratio * np.hypot(x[:, None] - x, y[:, None] - y)
    table = np.linspace(0, apart.max() + 0.1, int(60 * apart.max()) + 9)
    kernel = np.interp(apart, table, brute.j0(2 * np.pi * np.outer(table, np.sin(np.radians(theta_deg)))) @ share)
    power = np.sum(weights.conj() * (kernel @ weights), axis=0).real
    field = brute.field(ratio * x, ratio * y, weights, uv.real, uv.imag).T
    element = brute.element(spec, np.degrees(np.arcsin(np.minimum(np.abs(uv), 1))))
    return 10 * np.log10(np.abs(field * element).T ** 2 / power + 1e-30)


def rooms_db(data, text, beam=0, gains=None):
    """(the least room of each region, the least gain where it serves). With `gains`, for each build in a column."""
    x, y, weights = brute.read(text, beam)
    weights = weights if gains is None else weights[:, None] * gains
    spec = data["feeds"][int(text.splitlines()[1].split(",")[-1]) - 1] if "feeds" in data else data["element"]
    regions = data["beams"][beam]["regions"]
    amplifier = data.get("amplifier", {})
    to_eirp_db = 10 * np.log10(amplifier.get("power_w", 1) * np.sum(np.abs(weights) ** 2, axis=0))
    half_band = data.get("conditions", {}).get("band_percent", 0) / 200
    sampled = [samples(data, region, beam) for region in regions]
    rooms, edges = [], []
    for ratio in np.unique(1 + half_band * np.linspace(-1, 1, 5)):
        gain_dbi = directivity_dbi(spec, x, y, weights, np.concatenate(sampled), ratio) - amplifier.get("loss_db", 0)
        gains_dbi = np.split(gain_dbi, np.cumsum([len(each) for each in sampled[:-1]], dtype=int))
        served = [each.min(axis=0) for each, region in zip(gains_dbi, regions, strict=True) if _is_served(region)]
        edges.append(np.min(served, axis=0, initial=np.inf))
        rooms.append([_room_db(*pair, edges[-1], to_eirp_db) for pair in zip(regions, gains_dbi, strict=True)])
    return np.min(rooms, axis=0), np.min(edges, axis=0)


def _room_db(region, gain_dbi, edge_dbi, to_eirp_db):
    low, high = gain_dbi.min(axis=0), gain_dbi.max(axis=0)
    floors = {"min_gain_dbi": low, "min_eirp_dbw": low + to_eirp_db, "isolation_db": edge_dbi - high}
    ceilings = {"max_gain_dbi": high, "max_eirp_dbw": high + to_eirp_db}
    rooms = [found - region[name] for name, found in floors.items() if name in region]
    return np.min(rooms + [region[name] - found for name, found in ceilings.items() if name in region], axis=0)


def assert_meets(data, text):
    """Every beam's regions, and the placement."""
    for beam in range(len(data["beams"])):
        assert rooms_db(data, text, beam)[0].min() > data.get("spare_margin_db", 0) - 0.01
        x, y, weights = brute.read(text, beam)
        assert np.allclose(np.abs(weights), 1)
    assert np.hypot(x, y).max() < data["aperture_radius_wl"] + 1e-4
    widest_wl = data.get("element", {}).get("diameter_wl", 0)
    assert brute.least_spacing(x, y) > max(data["min_spacing_wl"], widest_wl) - 1e-4


def payload_db(data, layout, gains=1):
    """For each beam, (its least gain, its least C/I) over its first region. `gains` are one build's errors."""
    weights = (layout.amplitude * np.exp(1j * np.radians(layout.phase_deg)) * gains).T
    colours = np.array([beam["colour"] for beam in data["beams"]])
    sampled = [samples(data, beam["regions"][0], index) for index, beam in enumerate(data["beams"])]
    half_band = data.get("conditions", {}).get("band_percent", 0) / 200
    found = []
    for ratio in np.unique(1 + half_band * np.linspace(-1, 1, 5)):
        every_dbi = directivity_dbi(data["element"], layout.x_wl, layout.y_wl, weights, np.concatenate(sampled), ratio)
        found.append([])
        for index, gain_dbi in enumerate(np.split(every_dbi, np.cumsum([len(each) for each in sampled])[:-1])):
            is_rival = (colours == colours[index]) & (np.arange(len(colours)) != index)
            interference_db = 10 * np.log10(np.sum(10 ** (gain_dbi[:, is_rival] / 10), axis=1) + 1e-30)
            found[-1].append((gain_dbi[:, index].min(), (gain_dbi[:, index] - interference_db).min()))
    return np.min(found, axis=0)
