"""Coverage on the Earth: the satellite's orbit, its amplifiers, and the regions that a beam must serve or spare."""

from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from .limits import MAX_ALTITUDE_KM, MAX_LEVEL_DB, MAX_OUTLINES, MAX_REGION_POINTS
from .values import Checked, Name, Number

GEOSTATIONARY_KM = 35786.033

# An outline may run on past the date line.
Longitude = Annotated[Number, Field(ge=-360, le=360)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
_Level = Annotated[Number, Field(ge=-MAX_LEVEL_DB, le=MAX_LEVEL_DB)]

FLOORS = "min_gain_dbi", "min_eirp_dbw"
CEILINGS = "max_gain_dbi", "max_eirp_dbw"
LEVELS = *FLOORS, *CEILINGS, "isolation_db", "min_ci_db"


def _check_pair(place: object) -> object:
    if not isinstance(place, list | tuple) or len(place) != 2:
        raise ValueError("must be a pair, [longitude, latitude]")
    return place


def _check_size(outlines: object) -> object:
    """Before the points themselves are checked, so that a huge list is refused at once."""
    if isinstance(outlines, list | tuple):
        points = sum(len(each) for each in outlines if isinstance(each, list | tuple))
        if points > MAX_REGION_POINTS:
            raise ValueError(f"has {points} points, past the limit of {MAX_REGION_POINTS}; simplify the outlines")
    return outlines


Place = Annotated[tuple[Longitude, Latitude], BeforeValidator(_check_pair)]
Outline = Annotated[tuple[Place, ...], Field(min_length=3)]
Outlines = Annotated[tuple[Outline, ...], Field(max_length=MAX_OUTLINES), BeforeValidator(_check_size)]


def place_in_words(longitude_deg: float, latitude_deg: float) -> str:
    """Such as "12.50° E, 42.00° N"."""
    east_deg = round((longitude_deg + 180) % 360 - 180, 2)
    north_deg = round(latitude_deg, 2)
    return f"{abs(east_deg):.2f}° {'W' if east_deg < 0 else 'E'}, {abs(north_deg):.2f}° {'S' if north_deg < 0 else 'N'}"


class Orbit(Checked):
    """Where the satellite is, on WGS 84, and where its array points."""

    longitude_deg: Longitude
    latitude_deg: Latitude = 0.0
    altitude_km: Annotated[Number, Field(ge=10, le=MAX_ALTITUDE_KM)] = GEOSTATIONARY_KM
    aim_deg: Place | None = None  # None is the point below

    @property
    def below_deg(self) -> tuple[float, float]:
        """The point under the satellite."""
        return self.longitude_deg, self.latitude_deg

    def in_words(self) -> str:
        """For a report."""
        aim = place_in_words(*self.aim_deg) if self.aim_deg else "nadir"
        return f"{self.altitude_km:.0f} km above {place_in_words(*self.below_deg)}, aimed at {aim}"


class Amplifier(Checked):
    """Each element has one."""

    # What the most strongly driven element has available. Only an EIRP needs it.
    power_w: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None
    loss_db: Annotated[Number, Field(ge=0, le=50)] = 0.0
    efficiency_percent: Annotated[Number, Field(ge=1, le=100)] | None = None  # its RF power over its DC power

    def powers_w(self, elements: float) -> dict[str, float]:
        """A report's figures, with so many at full power. All that is not radiated becomes heat, the loss included."""
        if not self.power_w:
            return {}
        powers_w = {"rf_power_w": (rf_w := elements * self.power_w)}
        if self.efficiency_percent:
            dc_w = 100 * rf_w / self.efficiency_percent
            powers_w |= {"dc_power_w": dc_w, "heat_w": dc_w - rf_w * 10 ** (-self.loss_db / 10)}
        return {name: float(f"{each:.6g}") for name, each in powers_w.items()}

    def total_dbw(self, elements: float) -> float:
        """What takes gain to EIRP, with so many at full power. With no power stated, each counts as 1 W."""
        return float(10 * np.log10(elements * (self.power_w or 1)))

    def in_words(self) -> str:
        """For a report."""
        power = f"{self.power_w:g} W for each element, and " if self.power_w else ""
        efficiency = f"; {self.efficiency_percent:g} % efficient at any drive" if self.efficiency_percent else ""
        return f"{power}{self.loss_db:g} dB of loss{efficiency}"


class Spot(Checked):
    """A cone around the direction from the satellite to a place."""

    centre_deg: Place
    width_deg: Annotated[Number, Field(ge=0.01, le=150)]  # its full angle


class Region(Checked):
    """A part of the Earth, and the levels that hold all over it."""

    name: Name = ""
    polygons: Outlines = ()
    holes: Outlines = ()  # each is cut out of every polygon that is larger than it
    places: Annotated[tuple[Place, ...], Field(max_length=MAX_REGION_POINTS)] = ()  # in place of polygons
    place_names: Annotated[tuple[Name, ...], Field(max_length=MAX_REGION_POINTS)] = ()  # none, or one for each
    spot: Spot | None = None  # in place of polygons
    beyond_deg: Annotated[Number, Field(gt=0, le=90)] | None = None  # in place of polygons: so far from all service
    gap_deg: Annotated[Number, Field(ge=0, le=90)] = 0.0  # what lies nearer to any service is left out
    assumed: Annotated[str, Field(max_length=500)] = ""  # how the outline differs from what was asked for
    min_gain_dbi: _Level | None = None
    min_eirp_dbw: _Level | None = None
    max_gain_dbi: _Level | None = None
    max_eirp_dbw: _Level | None = None
    isolation_db: _Level | None = None
    min_ci_db: _Level | None = None  # the carrier over the sum of the other beams of its colour

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        kinds = {"polygons": self.polygons or self.holes, "places": self.places, "spot": self.spot}
        given = [name for name, value in (kinds | {"beyond_deg": self.beyond_deg}).items() if value]
        if not (self.polygons or self.places or self.spot or self.beyond_deg):
            raise ValueError("lies nowhere; give it polygons, places, a spot, a country or beyond_deg")
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}; remove one of them")
        if len(self.place_names) not in (0, len(self.places)):
            raise ValueError(
                f"has {len(self.place_names)} place_names for {len(self.places)} places; name each or none"
            )
        if self.beyond_deg is not None and self.is_served:
            raise ValueError("has a floor, but lies beyond the served regions; give it polygons, or remove the floor")
        if self.gap_deg and (self.is_served or self.beyond_deg):
            raise ValueError("has gap_deg, which is for outlines or places that are not served; remove it")
        return self

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        if not self.levels:
            raise ValueError(f"has no level; give it one of {', '.join(LEVELS)}")
        if self.min_ci_db is not None and not self.is_served:
            raise ValueError("has min_ci_db, which holds where a beam serves; give it min_gain_dbi or min_eirp_dbw too")
        if self.is_served and self.isolation_db is not None:
            raise ValueError("is served, so it cannot be isolated too; remove its floor or isolation_db")
        for floor, ceiling in zip(FLOORS, CEILINGS, strict=True):
            if self.levels.get(floor, -np.inf) > self.levels.get(ceiling, np.inf):
                raise ValueError(f"has {floor} above {ceiling}; lower the one or raise the other")
        return self

    @property
    def levels(self) -> dict[str, float]:
        """Those that are set, by field."""
        return {name: level for name in LEVELS if (level := getattr(self, name)) is not None}

    @property
    def is_served(self) -> bool:
        """Whether it has a floor."""
        return any(name in self.levels for name in FLOORS)

    @property
    def has_eirp(self) -> bool:
        """Whether any of its levels depends on the amplifiers' power."""
        return self.min_eirp_dbw is not None or self.max_eirp_dbw is not None

    @property
    def points(self) -> int:
        """Its places, or those of all its outlines."""
        return len(self.places) + sum(map(len, self.polygons + self.holes))

    @property
    def clearance_deg(self) -> float:
        """It holds nothing that is nearer than this to the served regions."""
        return self.beyond_deg or self.gap_deg

    def title(self, index: int) -> str:
        """Its name, or else its number; `index` counts from 0."""
        return self.name or f"Region {index + 1}"
