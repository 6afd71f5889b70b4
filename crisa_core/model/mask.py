"""A mask: piecewise-linear upper and lower bounds on a pattern, in dB against θ."""

from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, BeforeValidator, model_validator

from .limits import MAX_BOUND_POINTS, MAX_LEVEL_DB
from .values import Checked, Number, RealArray, sine

SAME_ANGLE_DEG = 1e-9

_Points = tuple[tuple[Number, Number], ...]


class _NoBound(tuple[()]):
    """A bound that a beam with regions leaves out. No file can hold it, so an empty list is still refused."""


NO_BOUND = _NoBound()


def _check_shape(points: object) -> object:
    if points is NO_BOUND:
        return ()
    if not isinstance(points, list | tuple) or not points:
        raise ValueError("needs a list of at least one [angle, dB] point")
    if len(points) > MAX_BOUND_POINTS:
        raise ValueError(f"has {len(points)} points, past the limit of {MAX_BOUND_POINTS}; remove some")
    for number, point in enumerate(points, start=1):
        if not isinstance(point, list | tuple) or len(point) != 2:
            raise ValueError(f"point {number} must be a pair, [angle, dB]")
    return points


def _check_points(points: _Points) -> _Points:
    for angle, level in points:
        if abs(angle) > 90:
            raise ValueError(f"has a point at {angle:g}°; keep angles within 90° of boresight")
        if abs(level) > MAX_LEVEL_DB:
            raise ValueError(f"has a level of {level:g} dB; keep levels within ±{MAX_LEVEL_DB} dB")
    for (before, _), (after, _) in pairwise(points):
        if after < before:
            raise ValueError(f"has {after:g}° after {before:g}°; list the points in rising angle")
    return points


Bound = Annotated[_Points, BeforeValidator(_check_shape), AfterValidator(_check_points)]


@lru_cache(maxsize=64)
def _as_arrays(points: _Points, sign: int) -> tuple[RealArray, ...]:
    """(angles, levels times `sign`, the distinct angles, the lowest of those levels at each)."""
    angles, levels = np.array(points).T
    corners, first = np.unique(angles, return_index=True)
    return angles.copy(), sign * levels, corners, np.minimum.reduceat(sign * levels, first)


def _strictest_level(points: _Points, sign: int, theta_deg: ArrayLike) -> RealArray:
    """An upper bound (`sign` 1) or a lower one (-1) at each θ: the stricter level at a step, and none outside it."""
    theta = np.asarray(theta_deg, dtype=float)
    if not points:
        return np.full(theta.shape, sign * np.inf)
    angles, levels, corners, strictest = _as_arrays(points, sign)
    level = np.interp(theta, angles, levels, left=np.inf, right=np.inf)
    nearest = np.minimum(np.searchsorted(corners, theta - SAME_ANGLE_DEG), len(corners) - 1)
    return sign * np.where(np.abs(corners[nearest] - theta) <= SAME_ANGLE_DEG, strictest[nearest], level)


@lru_cache(maxsize=16)
def _strictest_of_corners(points: _Points, sign: int) -> RealArray:
    """[i, j] is the least level, times `sign`, of the distinct angles i to j - 1; inf where there are none."""
    *_, strictest = _as_arrays(points, sign)
    first, end = np.ogrid[: len(strictest) + 1, : len(strictest) + 1]
    return np.minimum.accumulate(np.where(end > first, np.append(np.inf, strictest), np.inf), axis=1)


def _strictest_between(points: _Points, sign: int, first_deg: RealArray, last_deg: RealArray) -> RealArray:
    """Over each range of θ, a bound is strictest at an end of the range or at a corner within it."""
    _, _, corners_deg, _ = _as_arrays(points, sign)
    within = np.searchsorted(corners_deg, first_deg), np.searchsorted(corners_deg, last_deg)
    at_ends = (sign * _strictest_level(points, sign, each) for each in (first_deg, last_deg))
    return sign * np.min([*at_ends, _strictest_of_corners(points, sign)[within]], axis=0)


class Mask(Checked):
    """Bounds as points (θ in degrees, dB). A repeated θ is a step, where the stricter level holds."""

    upper_db: Bound
    lower_db: Bound

    @model_validator(mode="after")
    def _check_crossing(self) -> Self:
        theta = self.corners_deg()
        excess = self.lower(theta) - self.upper(theta)
        if excess.max(initial=0) > 1e-9:
            raise ValueError(
                f"has lower_db {excess.max():.3g} dB above upper_db at {theta[excess.argmax()]:g}°; "
                "lower the one or raise the other"
            )
        return self

    def upper(self, theta_deg: ArrayLike) -> RealArray:
        """The upper bound in dB; +inf where there is none."""
        return _strictest_level(self.upper_db, 1, theta_deg)

    def upper_in_view(self, theta_deg: ArrayLike) -> RealArray:
        """The same for an unsteered beam, which may have none beyond its field of view."""
        return self.upper(theta_deg)

    def lower(self, theta_deg: ArrayLike) -> RealArray:
        """The lower bound in dB; -inf where there is none."""
        return _strictest_level(self.lower_db, -1, theta_deg)

    def strictest_between(self, first_deg: RealArray, last_deg: RealArray) -> tuple[RealArray, RealArray]:
        """(the highest of the lower bound, the lowest of the upper) over each range of θ."""
        lower_db = _strictest_between(self.lower_db, -1, first_deg, last_deg)
        return lower_db, _strictest_between(self.upper_db, 1, first_deg, last_deg)

    def corners_deg(self) -> RealArray:
        """Every angle at which a bound starts, bends, steps or ends."""
        return np.unique([angle for angle, _ in self.upper_db + self.lower_db])

    def coverage_deg(self) -> tuple[float, float]:
        """The range of θ that has a lower bound."""
        return self.lower_db[0][0], self.lower_db[-1][0]

    def coverage_reach(self) -> float:
        """The sine of the coverage's widest angle."""
        return float(sine(np.abs(self.coverage_deg()).max()))

    def top_db(self) -> float:
        """The highest level of the lower bound, which stands for the level of the beam."""
        return max(level for _, level in self.lower_db)

    def least_gap_db(self) -> float:
        """The narrowest gap between the bounds: twice the most margin that any pattern can have."""
        theta = self.corners_deg()
        return float((self.upper(theta) - self.lower(theta)).min())

    def has_sloping_upper(self) -> bool:
        """Whether any piece of the upper bound is neither level nor a step."""
        return any(start[0] != end[0] and start[1] != end[1] for start, end in pairwise(self.upper_db))

    def is_symmetric(self) -> bool:
        """Whether it is the same on both sides of boresight."""
        return all(
            points == tuple((-angle, level) for angle, level in points[::-1])
            for points in (self.upper_db, self.lower_db)
        )

    def is_single_direction(self) -> bool:
        """Whether the coverage is one angle."""
        return self.lower_db[0][0] == self.lower_db[-1][0]

    def is_pencil(self) -> bool:
        """True when the mask asks only for gain, at one angle or out to an edge of coverage."""
        return self.is_single_direction() or self.least_gap_db() == np.inf
