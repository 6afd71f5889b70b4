"""How reading a coverage grows with its points. Each file is checked by the command, under a cap of 2 GB."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from crisa_core import Layout, preset, save_layout
from crisa_core.model import RealArray, limits

from .measure import capped_command, header, row

_COUNTS = 5000, 50_000, 500_000
_MIDDLE_DEG = np.array([12, 42])


def _coast(points: int) -> RealArray:
    """Ragged at every scale, down to single points."""
    rng = np.random.default_rng(0)
    turn = np.linspace(0, 2 * np.pi, points, endpoint=False)
    waves = np.fft.irfft(np.exp(2j * np.pi * rng.random(points // 2 + 1)) / (1 + np.arange(points // 2 + 1)), points)
    radius_deg = 5 + waves / waves.std() + rng.normal(0, 0.02, points)
    return _MIDDLE_DEG + radius_deg[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])


def _scribble(points: int) -> RealArray:
    return _MIDDLE_DEG + np.random.default_rng(0).uniform(-5, 5, (points, 2))


def _geojson(rings_deg: RealArray) -> str:
    closed = np.concatenate([rings_deg, rings_deg[:, :1]], axis=1).round(6)
    return json.dumps({"type": "MultiPolygon", "coordinates": closed[:, None].tolist()})


def _islands(points: int) -> str:
    turn = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    return _geojson(_scribble(points // 20)[:, None] + 0.01 * np.column_stack([np.cos(turn), np.sin(turn)]))


def _kml(ring_deg: RealArray) -> str:
    points = " ".join(f"{east:.6f},{north:.6f}" for east, north in [*ring_deg, ring_deg[0]])
    return f"<kml><Placemark><LineString><coordinates>{points}</coordinates></LineString></Placemark></kml>"


def _table(places_deg: RealArray) -> str:
    return "lon,lat\n" + "".join(f"{east:.6f},{north:.6f}\n" for east, north in places_deg)


_KINDS: dict[str, tuple[Callable[[int], str], list[str]]] = {
    "A coast, as GeoJSON": (lambda points: _geojson(_coast(points)[None]), []),
    "A coast, as a KML line": (lambda points: _kml(_coast(points)), []),
    "A coast, as a table": (lambda points: _table(_coast(points)), []),
    "Islands of 20 points": (_islands, []),
    "A scribble": (lambda points: _table(_scribble(points)), []),
    "A scribble, with its loops kept": (lambda points: _table(_scribble(points)), ["--crossing", "loops"]),
    "Places": (lambda points: _table(_scribble(points)), ["--points-as", "places"]),
}


def _checked(text: str, flags: list[str]) -> tuple[float, int, str]:
    """(seconds, MB, the verdict or the refusal)."""
    design = preset("italy").to_dict()
    design["beams"] = [{"regions": [{"places": [_MIDDLE_DEG.tolist()], "min_gain_dbi": 10}]}]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("design.json", "layout.csv", "coverage")]
        paths[0].write_text(json.dumps(design), encoding="utf-8")
        save_layout(paths[1], Layout.of(np.array([-2.0, 2.0]), np.zeros(2), np.ones(2)))
        paths[2].write_text(text, encoding="utf-8")
        taken_s, peak_mb, output = capped_command(
            2, "check", *map(str, paths[:2]), "--region-file", str(paths[2]), *flags
        )
    return taken_s, peak_mb, output.split()[0] if output else "Refused"


def growth() -> None:
    header("File", *(f"{count:,} points (s)" for count in _COUNTS), "Worst ratio", "MB", "Outcomes")
    for name, (text_of, flags) in _KINDS.items():
        times_s, peaks_mb, outcomes = zip(*(_checked(text_of(count), flags) for count in _COUNTS), strict=True)
        row(name, *times_s, max(np.divide(times_s[1:], times_s[:-1])), max(peaks_mb), ", ".join(outcomes))
    taken_s, _, outcome = _checked(_table(_scribble(limits.MAX_MAP_FILE_POINTS + 1)), [])
    print(f"\nOne point past the limit: {outcome} in {taken_s:.1f} s.")
