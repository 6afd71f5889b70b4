"""The ways to ease a beam's regions, or a payload's.

Each gives (the change in words, the fields that change), if it applies.
"""

import math
from collections.abc import Iterator
from typing import Any

from ..model import Beam, Compliance, Design
from ..model.regions import CEILINGS, FLOORS
from ..requirements.earth.footprint import KINDS
from ..requirements.earth.spots import colours_for

Setting = tuple[str, dict[str, Any]]
# Past these, a change would ask for another antenna.
_MOST_FLOOR_STEP_DB = 7.0
_LEAST_ISOLATION_DB = 6.0


def _eased(beam: Beam, steps_db: dict[tuple[int, str], float]) -> Iterator[Setting]:
    """Each (region, field) moves by its step, the easier way."""
    regions = [region.model_dump(exclude_defaults=True) for region in beam.regions]
    parts = []
    for (index, name), step_db in steps_db.items():
        now = regions[index][name]
        regions[index][name] = then = round(now + (step_db if name in CEILINGS else -step_db), 2)
        _, words, unit = KINDS[name]
        parts.append(f"{beam.regions[index].title(index)}: {words} {then:g} {unit} (now {now:g})")
    if parts:
        yield "; ".join(parts), {"regions": regions}


def _levels(beam: Beam, names: tuple[str, ...]) -> list[tuple[int, str]]:
    return [(index, name) for index, region in enumerate(beam.regions) for name in region.levels if name in names]


def lower_floors(beam: Beam, step_db: float) -> Iterator[Setting]:
    """All by half this, since gain is dearer than isolation."""
    if step_db / 2 <= _MOST_FLOOR_STEP_DB:
        yield from _eased(beam, dict.fromkeys(_levels(beam, FLOORS), step_db / 2))


def lower_ci(beam: Beam, step_db: float) -> Iterator[Setting]:
    levels = _levels(beam, ("min_ci_db",))
    if all(beam.regions[index].levels[name] - step_db >= _LEAST_ISOLATION_DB for index, name in levels):
        yield from _eased(beam, dict.fromkeys(levels, step_db))


def more_colours(design: Design, colours: float) -> Iterator[Setting]:
    """Only a lattice of spots can be coloured afresh."""
    shared = [design.beams[index] for index in design.shared_beams]
    centres_deg = [spot.centre_deg for beam in shared if (spot := beam.regions[0].spot)]
    now = len({beam.colour for beam in shared})
    if design.orbit and now < colours <= len(centres_deg) == len(shared):
        beams = design.to_dict()["beams"]
        for index, colour in zip(
            design.shared_beams, colours_for(design.orbit, centres_deg, int(colours)), strict=True
        ):
            beams[index]["colour"] = colour
        yield f"Use {colours:g} colours (now {now}), which leaves each spot less bandwidth", {"beams": beams}


def looser_ceilings(beam: Beam, step_db: float, only: int | None = None) -> Iterator[Setting]:
    """Every ceiling and isolation, or those of one region, counted from 0."""
    levels = [each for each in _levels(beam, (*CEILINGS, "isolation_db")) if only in (None, each[0])]
    isolations_db = [beam.regions[index].levels[name] for index, name in levels if name == "isolation_db"]
    if min(isolations_db, default=math.inf) - step_db >= _LEAST_ISOLATION_DB:
        yield from _eased(beam, dict.fromkeys(levels, step_db))


def wider_gaps(beam: Beam, ratio: float) -> Iterator[Setting]:
    """Whatever keeps a gap from the served regions starts further out."""
    regions = [region.model_dump(exclude_defaults=True) for region in beam.regions]
    parts = []
    for index, region in enumerate(beam.regions):
        if now_deg := region.clearance_deg:
            then_deg = float(f"{now_deg * ratio:.3g}")
            regions[index]["beyond_deg" if region.beyond_deg else "gap_deg"] = then_deg
            parts.append(f"{region.title(index)}: from {then_deg:g}° away (now {now_deg:g}°)")
    if parts:
        yield "; ".join(parts), {"regions": regions}


def as_achieved(beam: Beam, rows: list[Compliance], spare_db: float) -> Iterator[Setting]:
    """Each level that is missed moves to what the layout has. `rows` are the beam's own rows of regions."""
    steps_db = {}
    for row in rows:
        if row.region and not row.meets:
            levels = beam.regions[row.region - 1].levels
            name = next(name for name in levels if row.requirement.endswith(KINDS[name].words))
            steps_db[row.region - 1, name] = math.ceil(10 * (spare_db - row.margin) + 0.1) / 10
    yield from _eased(beam, steps_db)
