"""The verdict on a layout."""

from dataclasses import asdict, dataclass
from typing import Any

from .compliance import Compliance
from .markup import notebook_table
from .pattern import FRONT
from .polarisation import Polarisation
from .values import counted

# A summary tells of so many misses. The rows of compliance have them all.
_MOST_TOLD = 4


@dataclass(frozen=True)
class BeamReport:
    name: str
    meets: bool
    margin_db: float
    tightest_upper_deg: float
    tightest_lower_deg: float
    min_directivity_dbi: float
    peak_directivity_dbi: float
    ripple_db: float  # peak to peak over the coverage, against the shape of the lower bound
    sidelobe_db: float | None  # against the peak; None when the pattern has no sidelobe
    beamwidth_deg: float | None  # full width at half power; None when it never falls that far
    mask_offset_db: float  # add to 20 log10 |field| to centre the pattern in its mask
    dbi_offset_db: float  # add to 20 log10 |field| to get dBi
    # With a band or scan, the margin, the least directivity, the ripple and the sidelobes are each the worst.
    # This is where the margin is.
    tightest_frequency_percent: float = 0.0
    tightest_steering_deg: tuple[float, float] = (0.0, 0.0)  # θ and φ
    coverage_offset_db: float = 0.0  # add to 20 log10 |field| to rest the coverage on the lower bound
    level_unit: str = "db"  # as the beam's. With "dbi" the level is not free, and all three offsets are the same.
    # The least over the band in the regions that it serves, if it has any. The EIRP needs the amplifiers' power, and
    # under a mask it is the least over the coverage and the scan.
    min_gain_dbi: float | None = None
    min_eirp_dbw: float | None = None
    min_ci_db: float | None = None  # the same, if other beams have its colour
    floor_room_db: float | None = None  # the least over its floors on directivity and EIRP, if it has any
    max_density_db: float | None = None  # the highest on-axis density that keeps under the upper bound
    density_unit: str | None = None  # as the beam's
    directivity_over: str = FRONT  # or the whole sphere, where the element's file shows power behind it
    polarisation: Polarisation | None = None  # that which its least levels are of; None if the element has none

    @property
    def drawn_offset_db(self) -> float:
        """A pattern that fits is drawn in the middle of its mask. One that does not shows the whole of its miss.

        A density is drawn as it is sent, at its lower bound.
        """
        return self.coverage_offset_db if self.density_unit else max(self.mask_offset_db, self.coverage_offset_db)


@dataclass(frozen=True)
class TableReport:
    """Of the tables of codes that steer the beams across the cone, each judged over the band."""

    steerings: int
    misses: int  # how many of them
    margin_db: float  # the least
    min_directivity_dbi: float
    tightest_steering_deg: tuple[float, float]  # θ and φ


@dataclass(frozen=True, repr=False)
class Report:
    """The verdict on a layout, from `check`. Its attributes are the fields that docs/formats.md lists.

    Examples
    --------
    >>> pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0])
    >>> crisa.check(crisa.preset("pencil"), pair).summary()[:23]
    'Misses with 2 elements.'
    """

    meets: bool
    elements: int
    rings: int
    radius_wl: float
    min_spacing_wl: float | None  # None for a single element
    isophoric: bool
    beams: tuple[BeamReport, ...]
    shortfalls: tuple[str, ...]  # one sentence for each requirement that is missed
    notes: tuple[str, ...] = ()  # what the verdict had to assume
    conditions: tuple[str, ...] = ()  # those that it covers, in words
    yield_percent: float | None = None  # of Monte Carlo trials
    yield_interval_percent: tuple[float, float] | None = None  # at 95 % confidence; the lower end decides
    element_diameter_wl: float | None = None  # the largest, as stated or inferred; None if elements have no size
    tables: TableReport | None = None  # with both phase bits and a scan
    compliance: tuple[Compliance, ...] = ()  # a row for each requirement
    active_reflection_db: float | None = None  # with coupling: the worst of any port, beam, frequency and steering
    # Of all the amplifiers, in the beam that takes most. The last two need their efficiency.
    rf_power_w: float | None = None
    dc_power_w: float | None = None
    heat_w: float | None = None

    def __repr__(self) -> str:
        return f"<Report: {self.headline()}>"

    def _repr_html_(self) -> str:
        rows = sorted(self.compliance, key=lambda row: row.meets)
        figures = [
            (row.requirement, row.figure(row.required), row.figure(row.achieved), "Meets" if row.meets else "Misses")
            for row in rows
        ]
        return notebook_table(self.summary(), ["Requirement", "Required", "Achieved", "Verdict"], figures)

    def headline(self) -> str:
        """The verdict in a few words."""
        return f"{'meets' if self.meets else 'misses'} with {counted(self.elements)}, margin {self.margin_db:.2f} dB"

    @property
    def margin_db(self) -> float:
        """The least of any beam."""
        return min(beam.margin_db for beam in self.beams)

    @property
    def min_directivity_dbi(self) -> float:
        """The least in any beam's coverage."""
        return min(beam.min_directivity_dbi for beam in self.beams)

    def told_beams(self, shared: list[int]) -> list[int]:
        """The numbers, from 1, of the worst few of those that are on at once, counted from 0, and of all others."""
        worst = sorted(shared, key=lambda index: self.beams[index].margin_db)[:_MOST_TOLD]
        return [index + 1 for index in [*worst, *(each for each in range(len(self.beams)) if each not in shared)]]

    def summary(self) -> str:
        """The verdict in words."""
        count = counted(self.elements)
        if not self.meets:
            further = len(self.shortfalls) - _MOST_TOLD
            told = [*self.shortfalls[:_MOST_TOLD], f"{further} more rows miss too."] if further > 1 else self.shortfalls
            return f"Misses with {count}. " + " ".join(told)
        directivity = f"{self.min_directivity_dbi:.2f} dBi ({self.beams[0].directivity_over})"
        figures = f"margin {self.margin_db:.2f} dB, minimum directivity {directivity}"
        if gains_dbi := [beam.min_gain_dbi for beam in self.beams if beam.min_gain_dbi is not None]:
            figures = f"margin {self.margin_db:.2f} dB, least gain in the served regions {min(gains_dbi):.2f} dBi"
        if eirps_dbw := [beam.min_eirp_dbw for beam in self.beams if beam.min_eirp_dbw is not None]:
            figures += f", least EIRP {min(eirps_dbw):.2f} dBW"
        figures += "".join(
            f", on-axis density allowed up to {beam.max_density_db:.2f} {beam.density_unit}"
            for beam in self.beams
            if beam.density_unit
        )
        if ratios_db := [beam.min_ci_db for beam in self.beams if beam.min_ci_db is not None]:
            figures += f", least C/I {min(ratios_db):.2f} dB"
        if self.dc_power_w and self.heat_w is not None:
            figures += f", DC power {self.dc_power_w:.4g} W, heat {self.heat_w:.4g} W"
        if self.active_reflection_db is not None:
            figures += f", active reflection up to {self.active_reflection_db:.1f} dB"
        if self.tables:
            figures += (
                f", margin of the phase code tables {self.tables.margin_db:.2f} dB at {self.tables.steerings} steerings"
            )
        if self.yield_interval_percent:
            figures += f", yield {self.yield_percent:g} % " + "({:g} to {:g} %)".format(*self.yield_interval_percent)
        covered = ""
        if self.conditions:
            together = ", all at once" if len(self.conditions) > 1 else ""
            covered = f" That covers {'; '.join(self.conditions)}{together}."
        return f"Meets with {count}: {figures}.{covered}"

    def to_dict(self) -> dict[str, Any]:
        """As JSON values."""
        return asdict(self)
