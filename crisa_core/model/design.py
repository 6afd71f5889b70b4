"""A design: everything that a layout must satisfy."""

import reprlib
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, model_validator

from .beam import Beam
from .conditions import Conditions
from .coupling import Coupling
from .earth.countries import with_outline
from .element import Element, Isotropic
from .errors import InputError
from .geometry import Grid, InRings, Linear, SparseLinear, Stated
from .limits import (
    MAX_BEAMS,
    MAX_DESIGN_POINTS,
    MAX_ELEMENTS,
    MAX_FEEDS,
    MAX_MASKS,
    MAX_PANEL_ELEMENTS,
    MAX_RADIUS_WL,
    MAX_REGIONS,
    MAX_STRIPS,
)
from .markup import notebook_table
from .messages import validated
from .mix import Mix
from .ports import Embedded
from .ratios import PowerRatio
from .regions import Amplifier, Orbit
from .ruler import Ruler
from .strip import Strip
from .values import Checked, Count, IntArray, Name, Number, counted, wavelength_mm

FORMAT_VERSION = 1

Radius = Annotated[Number, Field(ge=0, le=MAX_RADIUS_WL)]
MaskKind = Literal["round", "line", "steered", "separable", "none"]  # `requirements/masks/` has a class for each


class SourceLimits(Checked):
    """Optional limits on the continuous source: the first two on pencil beams, Q on shaped ones."""

    hole_radius_wl: Radius = 0.0
    dynamic_range_db: Annotated[Number, Field(ge=0, le=100)] | None = None
    max_q: Annotated[Number, Field(ge=1e-4, le=1e6)] | None = None


def _with_outlines(beam: Any, orbit: object, beam_index: int) -> Any:
    """Whatever is not as it should be passes unchanged, to be refused by its own check."""
    match beam:
        case {"regions": [*regions]} if len(regions) <= MAX_REGIONS:
            for index, region in enumerate(regions):
                if isinstance(region, dict) and "country" in region:
                    regions[index] = with_outline(region, orbit, f"beams[{beam_index}].regions[{index}]")
            return beam | {"regions": regions}
    return beam


class Design(Checked):
    """The contents of a design file, checked and immutable. Its attributes are the fields that docs/formats.md lists.

    Build one with `parse_design`, `load_design` or `preset`.

    Examples
    --------
    >>> crisa.preset("earth").replace(spare_margin_db=0.1).to_dict()["spare_margin_db"]
    0.1
    """

    format: Literal["crisa-design"]
    version: Literal[1]
    name: Name = ""
    geometry: Stated | None = None  # as the file has it; ask `arrangement`
    # Fixed positions need neither of these, and then they stand at their limits.
    aperture_radius_wl: Annotated[Number, Field(ge=0.1, le=MAX_RADIUS_WL)] = MAX_RADIUS_WL
    min_spacing_wl: Annotated[Number, Field(ge=0.01, le=MAX_RADIUS_WL)] = 0.01
    element: Element = Isotropic()  # with `feeds`, the one in use, or the `Mix` of those that are
    feeds: Annotated[tuple[Element, ...], Field(max_length=MAX_FEEDS)] = ()  # from which a search picks
    max_feed_kinds: Annotated[Count, Field(ge=1, le=MAX_FEEDS)] = 1  # how many of them one array may mix
    coupling: Coupling | None = None
    embedded: Embedded | None = None  # a pattern for each element of one layout, in place of the element's own
    max_active_reflection_db: Annotated[Number, Field(ge=-60, le=0)] | None = None  # at any port
    beams: Annotated[tuple[Beam, ...], Field(min_length=1, max_length=MAX_BEAMS)]
    frequency_ghz: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None
    show_lengths_in: Literal["wl", "mm"] = "wl"  # in pages and reports; the fields here stay in wavelengths
    keep_out_wl: Annotated[tuple[tuple[Radius, Radius], ...], Field(max_length=100)] = ()
    keep_out_strips: Annotated[tuple[Strip, ...], Field(max_length=MAX_STRIPS)] = ()
    conditions: Conditions = Conditions()
    orbit: Orbit | None = None  # from which regions are seen
    amplifier: Amplifier = Amplifier()
    spare_margin_db: Annotated[Number, Field(ge=0, le=20)] = 0.0
    common_range_wl: tuple[Radius, Radius] | None = None  # outside it, beams may have rings of their own
    source: SourceLimits = SourceLimits()
    objective: Literal["directivity", "peak"] = "directivity"  # of a pencil beam from fixed positions

    @model_validator(mode="before")
    @classmethod
    def _outline_countries(cls, data: Any) -> Any:
        """A design holds outlines and no names of countries, so that it never changes with the atlas."""
        match data:
            case {"beams": [*beams]} if len(beams) <= MAX_BEAMS:
                orbit = data.get("orbit")
                return data | {"beams": [_with_outlines(beam, orbit, index) for index, beam in enumerate(beams)]}
        return data

    @model_validator(mode="wrap")
    @classmethod
    def _with_first_feed(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Until a layout says which feeds it uses, the first stands for the element."""
        design = validate(data)
        if not design.feeds or isinstance(data, Design):
            return design
        if "element" in design.model_fields_set:
            raise InputError.of("feeds", "stands in place of element; remove one of them.")
        if design.coupling:
            raise InputError.of("coupling", "is of one element, and not of a list of feeds; remove one of them.")
        return design.model_copy(update={"element": design.feeds[0]})

    @model_validator(mode="after")
    def _check_hardware(self) -> Self:
        if self.embedded and self.coupling:
            raise InputError.of("coupling", "is already in the embedded patterns; remove one of them.")
        if self.amplifier.power_w is None and self.has_eirp:
            raise InputError.of("amplifier.power_w", "is missing, and an EIRP needs it; give each element's power.")
        return self

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        for name in self.arrangement.limited_by:
            if name not in self.model_fields_set:
                raise InputError.of(name, "is missing; add it.")
        if isinstance(self.geometry, Grid):
            count = len(self.geometry.positions_wl()[0])
            most = MAX_ELEMENTS if self.is_separable else MAX_PANEL_ELEMENTS
            if count > most:
                raise InputError.of(
                    "geometry", f"has {count} elements, past the limit of {most} for this mask; use fewer."
                )
        if self.outer_radius_wl > self.aperture_radius_wl + 1e-9:
            complaint = f"reaches {self.outer_radius_wl:.4g} λ, past the limit of {self.aperture_radius_wl:g} λ"
            raise InputError.of("geometry", f"{complaint}; shrink it.")
        if isinstance(self.geometry, SparseLinear) and self.keep_out_wl:
            raise InputError.of("keep_out_wl", "does not apply to a sparse line; remove it.")
        return self

    @model_validator(mode="after")
    def _check_masks(self) -> Self:
        if (masks := sum(bool(beam.upper_db) for beam in self.beams)) > MAX_MASKS:
            raise InputError.of("beams", f"has {masks} masks, past the limit of {MAX_MASKS}; remove some.")
        for index, beam in enumerate(self.beams):
            field = f"beams[{index}]"
            not_round = "has steer_deg, notches or mask_y, which need a planar geometry"
            if self.is_line and not beam.is_round:
                raise InputError.of(field, f"{not_round}; remove them.")
            if self.arrangement.in_rings and not beam.is_round:
                raise InputError.of(
                    field, f"{not_round}; choose free positions, or remove them.", "needs-free-positions"
                )
            if beam.mask_y and beam.steer_deg:
                raise InputError.of(field, "has both mask_y and steer_deg; steer it by shifting its bounds instead.")
            if beam.mask_y and np.hypot(beam.coverage_reach(), beam.mask_y.coverage_reach()) > 1:
                raise InputError.of(field, "covers directions beyond the horizon; narrow its lower bounds.")
            if beam.steer_deg and beam.steer_deg[0] + beam.coverage_deg()[1] > 90:
                raise InputError.of(field, "covers directions beyond the horizon; reduce steer_deg.")
            first_deg = beam.corners_deg().min(initial=0)
            if first_deg < 0 and not self.is_two_sided(index):
                raise InputError.of(field, f"has a point at {first_deg:g}°; a round mask runs from 0 to 90°.")
        return self

    @model_validator(mode="after")
    def _check_regions(self) -> Self:
        regions = [region for beam in self.beams for region in beam.regions]
        if not regions:
            return self
        if self.orbit is None:
            raise InputError.of("orbit", "is missing, and regions are seen from it; add its longitude_deg.")
        if self.is_line:
            raise InputError.of("geometry", "is a line, which cannot shape a beam to a region; choose a planar one.")
        # Every spot may spare the same outline.
        if (points := sum(region.points for region in set(regions))) > MAX_DESIGN_POINTS:
            raise InputError(f"The regions have {points} points, past the limit of {MAX_DESIGN_POINTS}; simplify them.")
        return self

    @model_validator(mode="after")
    def _check_radii(self) -> Self:
        for inner, outer in self.keep_out_wl:
            if inner >= outer:
                raise InputError.of(
                    "keep_out_wl", f"has the band [{inner:g}, {outer:g}]; put the smaller radius first."
                )
        if not any(outer >= self.min_spacing_wl / 2 for _, outer in self.free_bands_wl()):
            raise InputError(
                "aperture_radius_wl, min_spacing_wl and keep_out_wl leave no room for a ring; relax one of them."
            )
        if self.common_range_wl and not self.common_range_wl[0] < min(self.common_range_wl[1], self.aperture_radius_wl):
            complaint = "is empty; give [inner, outer] with inner the smaller, within the aperture."
            raise InputError.of("common_range_wl", complaint)
        if self.source.hole_radius_wl >= self.aperture_radius_wl:
            raise InputError.of("source.hole_radius_wl", "covers the aperture; make it less than aperture_radius_wl.")
        return self

    def __repr__(self) -> str:
        size = f"{self.geometry.kind if self.geometry else 'rings'} within {self.outer_radius_wl:.4g} λ"
        parts = [counted(len(self.beams), "beam"), size, *self.conditions.in_words().values()]
        return f"<Design{f' {self.name!r}' * bool(self.name)}: {'; '.join(parts)}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        fields = self.to_dict()
        fields |= {f"beams[{index}]": beam for index, beam in enumerate(fields.pop("beams"))}
        brief = reprlib.Repr()
        brief.maxdict, brief.maxlist, brief.maxstring = 12, 4, 80
        rows = [
            (name, brief.repr(value)) for name, value in fields.items() if name not in ("format", "version", "name")
        ]
        return notebook_table(repr(self).strip("<>"), ["Field", "Value"], rows)

    @property
    def spacing_in_force_wl(self) -> float:
        """The least distance between centres: `min_spacing_wl`, or more where elements would overlap."""
        return max(self.min_spacing_wl, self.element.width_wl)

    @property
    def ruler(self) -> Ruler:
        """Converts lengths to the unit that the user reads."""
        mm_per_wl = wavelength_mm(self.frequency_ghz) if self.frequency_ghz and self.show_lengths_in == "mm" else None
        return Ruler(mm_per_wl, self.frequency_ghz)

    @property
    def arrangement(self) -> InRings | Stated:
        """Its geometry, which is rings if the file states none."""
        return self.geometry or InRings()

    @property
    def is_line(self) -> bool:
        """Whether every element lies on the x axis."""
        return self.arrangement.is_line

    @property
    def has_regions(self) -> bool:
        """Whether any beam is held to regions on the Earth."""
        return any(beam.regions for beam in self.beams)

    @property
    def shared_beams(self) -> list[int]:
        """Those that are on at once, counted from 0."""
        return [index for index, beam in enumerate(self.beams) if beam.colour]

    def refuse_other_beam(self, beam: int) -> None:
        """Raises InputError unless it has this beam, counted from 0."""
        if not (isinstance(beam, int | np.integer) and -len(self.beams) <= beam < len(self.beams)):
            raise InputError(f"beam is {beam!r:.20}, but the design has {len(self.beams)}, counted from 0; choose one.")

    def rivals_of(self, beam: int) -> list[int]:
        """The other beams of its colour, which interfere with it."""
        colour = self.beams[beam].colour
        return [index for index, each in enumerate(self.beams) if colour and each.colour == colour and index != beam]

    def amplifier_for(self, beam: int) -> Amplifier:
        """With the power that one beam has of it."""
        if not (self.beams[beam].colour and self.amplifier.power_w):
            return self.amplifier
        return self.amplifier.model_copy(update={"power_w": self.amplifier.power_w / len(self.shared_beams)})

    @property
    def needs_own_phases(self) -> bool:
        """Whether it asks more than masks of uncoupled elements, so that no two elements need act alike."""
        is_simulated = bool(self.coupling or self.embedded)
        has_ratios = any(self.ratios_of_the_array(beam) for beam in self.beams)
        return self.has_regions or is_simulated or has_ratios or (self.mix is not None and not self.mix.is_scalar)

    def ratios_of_the_array(self, beam: Beam) -> tuple[PowerRatio, ...]:
        """Those of a beam that positions and phases can change."""
        are_alike = not (self.mix or self.embedded)
        return tuple(each for each in beam.ratios if not (each.is_of_polarisation and are_alike))

    def element_for(self, beam: int) -> Element:
        """What the elements radiate, with the polarisation of one beam as co-polar. Raises InputError."""
        element = cast("Element", self.embedded.loaded) if self.embedded else self.element
        return element.polarised(self.beams[beam].polarisation if beam < len(self.beams) else None)

    @property
    def has_mask_in_db(self) -> bool:
        """Whether any beam's pattern may stand at any level against its two bounds."""
        return any(beam.has_mask and beam.level_unit == "db" for beam in self.beams)

    @property
    def has_eirp(self) -> bool:
        """Whether any level depends on the amplifiers' power, and so on the count."""
        of_regions = any(region.has_eirp for beam in self.beams for region in beam.regions)
        return of_regions or any(beam.min_eirp_dbw is not None for beam in self.beams)

    @property
    def is_separable(self) -> bool:
        """Whether it is a plain grid, and every mask is just the product of two."""
        is_product = isinstance(self.geometry, Grid) and self.geometry.is_product
        return is_product and all(beam.mask_y and not (beam.notches or beam.regions) for beam in self.beams)

    def is_two_sided(self, beam: int) -> bool:
        """Whether a beam's angles run from -90° to 90° along x, and not from 0 around an axis."""
        return self.is_line or self.beams[beam].mask_y is not None

    def mask_kind(self, beam: int) -> MaskKind:
        """How the bounds of a beam, counted from 0, are laid over the directions."""
        if not self.beams[beam].has_mask:
            return "none"
        if self.is_line:
            return "line"
        if self.beams[beam].mask_y:
            return "separable"
        return "round" if self.beams[beam].is_round else "steered"

    @property
    def outer_radius_wl(self) -> float:
        """How far from the centre an element can be: the aperture's radius, or the reach of fixed positions."""
        if self.arrangement.is_fixed:
            return float(np.hypot(*self.arrangement.positions_wl()).max())
        return self.aperture_radius_wl

    def with_count(self, elements: int | None) -> "Design":
        """The design that a search for so many elements answers: on an even line, they replace the geometry's."""
        if isinstance(self.geometry, Linear) and elements:
            return self.replace(geometry=dict(self.geometry) | {"elements": elements})
        return self

    def free_bands_wl(self) -> list[tuple[float, float]]:
        """The ranges of radius that may hold element centres, from the centre outwards."""
        bands = []
        start = 0.0
        for inner, outer in sorted(self.keep_out_wl):
            if start < min(inner, self.aperture_radius_wl):
                bands.append((start, min(inner, self.aperture_radius_wl)))
            start = max(start, outer)
        if start < self.aperture_radius_wl:
            bands.append((start, self.aperture_radius_wl))
        return bands

    def to_dict(self) -> dict[str, Any]:
        """The design as JSON values, without the options that are not in use."""
        data = self.model_dump(mode="json", exclude_defaults=True, exclude={"element"})
        data |= {name: getattr(self, name) for name in self.arrangement.limited_by}
        elements = [each.model_dump(mode="json", exclude_none=True) for each in self.feeds or [self.element]]
        return data | ({"feeds": elements} if self.feeds else {"element": elements[0]})

    def fed_by(self, feed: int | IntArray | None) -> "Design":
        """With the feeds of a layout in use, counted from 1. At first that is the first. Raises InputError."""
        if not self.feeds or feed is None or not np.any(feed):
            return self
        mixed = self.mixing(feed)
        assert mixed.mix is not None
        return mixed if len(mixed.mix.feeds) > 1 else self.model_copy(update={"element": mixed.mix.feeds[0]})

    def mixing(self, feed: int | IntArray) -> "Design":
        """With a `Mix` of these feeds as its element, even of just one. Raises InputError."""
        numbers = tuple(np.unique(feed).tolist())
        if numbers[-1] > len(self.feeds):
            raise InputError(
                f"The layout uses feed {numbers[-1]}, but the design has {len(self.feeds)}; correct its feed."
            )
        feeds = tuple(self.feeds[number - 1] for number in numbers)
        mix = Mix(numbers=numbers, feeds=feeds, is_in_phase=self.mix is not None and self.mix.is_in_phase)
        return self.model_copy(update={"element": mix})

    @property
    def mix(self) -> Mix | None:
        """Its element, while several feeds are in use."""
        return self.element.as_mix

    @property
    def feed(self) -> int | None:
        """The one in use, if there is just one."""
        return self.feeds.index(self.element) + 1 if self.feeds and not self.mix else None

    def takes_feeds(self, numbers: tuple[int, ...]) -> bool:
        """Whether these are just the feed in use, or several of the mix that is. None stands for the first."""
        if self.mix:
            return len(numbers) > 1 and set(numbers) <= set(self.mix.numbers)
        return (numbers or (1,)) == (self.feed or 1,)

    @property
    def may_mix(self) -> bool:
        """Whether a search may put several of its feeds in one array."""
        return len(self.feeds) > 1 and self.max_feed_kinds > 1

    def without_choice(self) -> "Design":
        """With the feed in use as its one element. A mix keeps its feeds, whose numbers its layouts hold."""
        return self if self.mix else self.model_copy(update={"feeds": (), "max_feed_kinds": 1})

    def uncoupled(self) -> "Design":
        """With elements that do not couple, and so all have the lone pattern."""
        lone = dict.fromkeys(["coupling", "max_active_reflection_db", "embedded"])
        return self.model_copy(update=lone) if self.coupling or self.embedded else self

    def retuned(self, ratio: float) -> "Design":
        """With its elements as they are at this multiple of its frequency. It can be judged, but not saved."""
        changes: dict[str, object] = {"element": self.element.at_frequency(ratio), "feeds": self.without_choice().feeds}
        if self.embedded:
            patterns = self.embedded.loaded.at_frequency(ratio)
            changes["embedded"] = self.embedded.model_copy(update={"patterns": patterns})
        return self.model_copy(update=changes | {"coupling": None, "max_active_reflection_db": None})

    def with_masks_alone(self) -> "Design":
        """With no ratios, with elements that do not couple, and with feeds that are all in phase."""
        element = self.mix.model_copy(update={"is_in_phase": True}) if self.mix else self.element
        beams = tuple(beam.without_ratios() for beam in self.beams)
        return self.uncoupled().model_copy(update={"beams": beams, "element": element})

    def for_sources(self) -> "Design":
        """The same with one element: of a mix, its smallest feed, whose broad pattern hides least."""
        plain = self.with_masks_alone()
        if self.mix:
            plain = plain.fed_by(self.mix.numbers[int(self.mix.widths_wl.argmin())])
        return plain.without_choice()

    def for_rings(self) -> "Design":
        """The nearest design that rings can take: with no strips, and each mask round about boresight."""
        if not self.arrangement.is_circular:
            return self
        beams = tuple(beam.about_boresight() for beam in self.beams)
        return self.model_copy(update={"geometry": None, "keep_out_strips": (), "beams": beams})

    def under(self, conditions: Conditions) -> "Design":
        """With other conditions."""
        return self.model_copy(update={"conditions": conditions})

    def replace(self, **changes: Any) -> "Design":
        """A checked copy with some fields changed."""
        data = self.to_dict() | {"embedded": self.embedded}
        # Each of these stands in place of the other.
        if changes.get("feeds"):
            data.pop("element", None)
        elif "element" in changes:
            data.pop("feeds", None)
            data.pop("max_feed_kinds", None)
        return parse_design(data | changes)


def parse_design(data: object) -> Design:
    """Check the JSON values of a design file, apart from any saved layout and settings. Raises InputError.

    Parameters
    ----------
    data
        A dict with the fields that docs/formats.md lists.

    Returns
    -------
    Design

    Examples
    --------
    >>> beam = {"upper_db": [[10, -20], [90, -20]], "lower_db": [[0, 0]]}
    >>> sizes = {"aperture_radius_wl": 5, "min_spacing_wl": 0.5}
    >>> crisa.parse_design({"format": "crisa-design", "version": 1, "beams": [beam], **sizes}).element.kind
    'isotropic'
    """
    if not isinstance(data, dict) or data.get("format") != "crisa-design":
        raise InputError('This is not a design file: it must be a JSON object with "format": "crisa-design".')
    if type(data.get("version")) not in (int, float) or data["version"] != FORMAT_VERSION:
        raise InputError(
            f"version is {data.get('version')!r:.20}, but this CRISA reads version {FORMAT_VERSION}; "
            "correct it, or upgrade CRISA."
        )
    return validated(
        Design,
        {name: value for name, value in data.items() if name not in ("layout", "settings")}
        | {"version": FORMAT_VERSION},
    )
