"""How a design's elements couple: a simulated array, and the model that was fitted to it.

Impedances are over that of the ports, at the reference plane that the fit found. Between elements a distance d apart,
in the direction φ, the model is

    z = exp(-j k d) Σ_p (k d)^-p (a_p + b_p cos 2φ + c_p cos 4φ + d_p sin 2φ + e_p sin 4φ),    p from 1 to 5.
"""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from .limits import MAX_PORTS, MAX_RADIUS_WL
from .values import Checked, ComplexArray, Number

POWERS = 1, 2, 3, 4, 5
HARMONICS = 5
# The model suits an element whose fit is within these shares, in percent.
_SUITED_RESIDUAL = 15.0
_SUITED_MISMATCH = 35.0
# Coupling that changes the currents by less than this share, in percent, matters to no model.
_SLIGHT_CHANGE = 2.0

_Part = Annotated[Number, Field(ge=-1e9, le=1e9)]
_Complex = tuple[_Part, _Part]  # real and imaginary
_Percent = Annotated[Number, Field(ge=0, le=1e4)]
_Coordinates = Annotated[
    tuple[Annotated[Number, Field(ge=-MAX_RADIUS_WL, le=MAX_RADIUS_WL)], ...], Field(min_length=2, max_length=MAX_PORTS)
]


def as_pairs(values: ComplexArray, digits: int) -> list[tuple[float, float]]:
    """As a design file holds complex numbers, with so many significant digits."""
    return [(float(f"{each.real:.{digits}g}"), float(f"{each.imag:.{digits}g}")) for each in values.ravel().tolist()]


class CouplingFit(Checked):
    """At one frequency."""

    ratio: Annotated[Number, Field(ge=0.4, le=1.6)] = 1.0  # of that frequency to the design's
    line_deg: Number = 0.0  # from the reference plane to each port
    own: _Complex  # the impedance of one element
    terms: Annotated[
        tuple[_Complex, ...], Field(min_length=len(POWERS) * HARMONICS, max_length=len(POWERS) * HARMONICS)
    ]
    sample: tuple[_Complex, ...]  # the simulated impedances: the upper triangle, row by row

    @model_validator(mode="after")
    def _check_resistance(self) -> Self:
        if self.own[0] <= 0:
            raise ValueError("has an element with no resistance; load the coupling again")
        return self


class Coupling(Checked):
    origin: Annotated[str, Field(max_length=600)] = ""
    frequency_ghz: Annotated[Number, Field(gt=0)] | None = None
    x_wl: _Coordinates  # of the simulated array, in the order of its ports
    y_wl: _Coordinates
    fits: Annotated[tuple[CouplingFit, ...], Field(min_length=1, max_length=3)]  # by rising frequency
    residual_percent: _Percent  # of the mutual impedances, against the model
    mismatch_percent: _Percent  # of their real parts, against the overlap of two elements' patterns
    change_percent: _Percent  # the rms change that coupling makes to the simulated array's currents
    error_percent: _Percent  # the rms error to expect in a current, which a search keeps in hand

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        ports = len(self.x_wl)
        if len(self.y_wl) != ports or any(len(fit.sample) != ports * (ports + 1) // 2 for fit in self.fits):
            raise ValueError("has positions and impedances that differ in number; load it again")
        if (np.diff([fit.ratio for fit in self.fits]) <= 0).any() or self.closest_wl <= 0:
            raise ValueError("needs its fits in rising frequency, and its positions apart; load it again")
        return self

    @property
    def position_wl(self) -> ComplexArray:
        """x + jy, (ports,)."""
        return np.array(self.x_wl) + 1j * np.array(self.y_wl)

    @property
    def closest_wl(self) -> float:
        """The least distance in the simulated array."""
        first, second = np.triu_indices(len(self.x_wl), 1)
        return float(np.abs(self.position_wl[first] - self.position_wl[second]).min())

    @property
    def is_suited(self) -> bool:
        """Whether the model describes this element."""
        fits_well = self.residual_percent <= _SUITED_RESIDUAL and self.mismatch_percent <= _SUITED_MISMATCH
        return fits_well or self.change_percent < _SLIGHT_CHANGE

    def doubt(self) -> str:
        """A sentence if the model does not suit the element, and else nothing."""
        if self.is_suited:
            return ""
        return (
            "The model of coupling does not suit this element, or the pattern is not its own: the fit leaves "
            f"{self.residual_percent:.0f} %, and is {self.mismatch_percent:.0f} % from what the pattern implies. "
            "Check the layout in a solver."
        )

    def in_words(self) -> str:
        """What was fitted, and how well."""
        middle = min(self.fits, key=lambda fit: abs(fit.ratio - 1))
        ends = " and the band's ends" if len(self.fits) > 1 else ""
        at = f" at {self.frequency_ghz:.6g} GHz{ends}" if self.frequency_ghz else ends
        return (
            f"{self.origin or 'A sample'} with {len(self.x_wl)} ports{at}, at least {self.closest_wl:.3g} λ apart and "
            f"behind {middle.line_deg:.0f}° of line. The model is within {self.residual_percent:.1f} % of its mutual "
            f"impedances, and their real parts are within {self.mismatch_percent:.0f} % of what the element's pattern "
            f"implies. {self.doubt()}"
        ).strip()
