"""The verdict on a layout."""

from dataclasses import asdict, dataclass
from typing import Any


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
    # With a band or scan, the margin, the tightest places and the minimum directivity are the worst, and this is where.
    tightest_frequency_percent: float = 0.0
    tightest_steering_deg: tuple[float, float] = (0.0, 0.0)  # θ and φ


@dataclass(frozen=True)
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
    yield_percent: float | None = None  # of random builds
    yield_interval_percent: tuple[float, float] | None = None  # at 95 % confidence; the lower end decides

    @property
    def margin_db(self) -> float:
        return min(beam.margin_db for beam in self.beams)

    @property
    def min_directivity_dbi(self) -> float:
        return min(beam.min_directivity_dbi for beam in self.beams)

    def summary(self) -> str:
        """The verdict in words."""
        count = f"{self.elements} element{'s' * (self.elements != 1)}"
        if not self.meets:
            return f"Misses with {count}. " + " ".join(self.shortfalls)
        figures = f"margin {self.margin_db:.2f} dB, minimum directivity {self.min_directivity_dbi:.2f} dBi"
        if self.yield_interval_percent:
            figures += f", yield {self.yield_percent:g} % " + "({:g} to {:g} %)".format(*self.yield_interval_percent)
        covered = f" That covers {'; '.join(self.conditions)}." * bool(self.conditions)
        return f"Meets with {count}: {figures}.{covered}"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)
