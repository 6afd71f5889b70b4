"""Array types, units, and the base of every checked value."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from .limits import MAX_NAME_LENGTH

RealArray = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.inexact[Any]]  # which a real one may stand for
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Array = NDArray[Any]  # where more than one kind will do

# Strict, so that `true` and "3" are refused and not read as numbers.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Count = Annotated[
    int, Field(strict=True), BeforeValidator(lambda it: int(it) if type(it) is float and it.is_integer() else it)
]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH), BeforeValidator(lambda it: "" if it is None else it)]

NEPERS_PER_DB = float(np.log(10) / 20)
NULL_DB = -300.0
_LIGHT_MM_GHZ = 299.792458


class Checked(BaseModel):
    """An immutable value that refuses unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid")


def power_db(power: ArrayLike) -> RealArray:
    """10 log10 of a power; an exact null gives NULL_DB."""
    return 10 * np.log10(np.maximum(power, 10 ** (NULL_DB / 10)))


def sine(angle_deg: ArrayLike) -> RealArray:
    """Of angles in degrees."""
    return np.sin(np.radians(angle_deg))


def arcsine_deg(u: ArrayLike) -> RealArray:
    """In degrees. Past ±1 it stays at ±90°."""
    return np.degrees(np.arcsin(np.clip(u, -1, 1)))


def wrap_deg(angle_deg: ArrayLike) -> RealArray:
    """The same angle in [-180, 180)."""
    return (np.asarray(angle_deg) + 180) % 360 - 180


def on_shifter_grid(phase_deg: ArrayLike, bits: int) -> RealArray:
    """The nearest phases that a phase shifter of so many bits can set."""
    step_deg = 360 / 2**bits
    return wrap_deg(np.rint(np.divide(phase_deg, step_deg)) * step_deg)


def wavelength_mm(frequency_ghz: float) -> float:
    """In free space."""
    return _LIGHT_MM_GHZ / frequency_ghz


def rounded(figure: float | RealArray) -> float:
    """As a report gives it."""
    return round(float(figure), 3) + 0.0  # adding zero turns -0.0 into 0.0


def counted(count: int, noun: str = "element") -> str:
    """Such as "1 element" or "3 places"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
