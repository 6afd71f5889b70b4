"""Excitations for fixed positions: exact where a convex program exists, and a local fit elsewhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.field import FactorSampler
from ...analysis.pair_power import power_matrix
from ...model import Beam, BoolArray, ComplexArray, Design, Isotropic, RealArray, sine
from ...model.geometry import Grid, Linear
from ...model.layout import reach_wl
from ...model.limits import MAX_FITTED_ELEMENTS
from ...requirements.bounds import FieldBounds
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.folding import bounds_everywhere
from ...sources.array_pencil import array_pencil, steering
from ...sources.fit import Target, fit_excitations
from ...sources.flips import FlipSet, search_flips
from ...sources.line import line_source
from ...sources.nearest import nearest_flips
from ...sources.shaped import shaped_source
from ...sources.source import SAMPLING_PAD_DB

_STARTS = 4
# Tried in turn against errors; see Penalty.
_BACK_OFFS = 1.6, 2.2, 2.9


@dataclass(frozen=True, eq=False)
class _Options:
    """Equivalent excitations for one beam: `to_weights` takes the coefficients of a choice of flips to them."""

    flips: FlipSet
    to_weights: ComplexArray
    is_exact: bool  # or else only a start for the fit


def best_pencil(design: Design, beam: int, x_wl: RealArray, y_wl: RealArray) -> tuple[ComplexArray, float]:
    """(excitations, margin in dB), as from `array_pencil`."""
    bounds = bounds_everywhere(requirements_of(design).cases[beam], reach_wl(x_wl, y_wl), 20)
    reach = design.conditions.reach

    def factor(weights: ComplexArray) -> ComplexArray:
        return FactorSampler(reach * x_wl, reach * y_wl, weights)(bounds.u / reach, bounds.v / reach)

    return array_pencil(design, x_wl, y_wl, bounds, factor)


def _line_of(design: Design, mask: Beam, coordinate_wl: RealArray) -> tuple[FlipSet, ComplexArray]:
    """The half-wave line that spans these coordinates, with its source read off at each of them."""
    family = line_source(design, mask, min(int(2 * np.ptp(coordinate_wl)) + 2, 128), 0.5)
    return family.flips, family.basis.profile(coordinate_wl - (coordinate_wl.min() + coordinate_wl.max()) / 2)


def _options(design: Design, beam: int, x_wl: RealArray, y_wl: RealArray) -> _Options:
    mask = design.beams[beam]
    if isinstance(design.geometry, Linear):
        family = line_source(design, mask, design.geometry.elements, design.geometry.spacing_wl)
        return _Options(family.flips, family.basis.profile(x_wl), True)
    if mask.is_single_direction():
        return _Options(FlipSet.unique(best_pencil(design, beam, x_wl, y_wl)[0]), np.eye(len(x_wl)), True)
    if design.is_two_sided(beam):
        flips, to_weights = _line_of(design, mask, x_wl)
        if mask.mask_y:
            across, profile = _line_of(design, Beam(**dict(mask.mask_y)), y_wl)
            to_weights = to_weights * (profile @ across.samples)[:, None]
        return _Options(flips, to_weights, False)
    # A circular source of the same area, steered, is the start for a round mask.
    position_wl = x_wl - x_wl.mean() + 1j * (y_wl - y_wl.mean())
    radius_wl = max(np.sqrt(2 * np.mean(np.abs(position_wl) ** 2)) * 1.05, 0.5)
    family = shaped_source(design.model_copy(update={"element": Isotropic()}), mask, radius_wl, persist=False)
    tilt = np.exp(
        -2j * np.pi * sine(mask.axis_deg[0]) * (position_wl * np.exp(-1j * np.radians(mask.axis_deg[1]))).real
    )
    return _Options(
        family.flips, family.basis.profile(np.minimum(np.abs(position_wl), radius_wl)) * tilt[:, None], False
    )


def _starts(options: list[_Options]) -> Iterator[ComplexArray]:
    """Excitations (B, N), likeliest first: the nearest amplitudes for several beams, the most even for one."""
    if len(options) > 1:
        picks = nearest_flips([each.flips for each in options], [each.to_weights for each in options], keep=_STARTS)
    else:
        flips = options[0].flips
        to_weights = options[0].to_weights

        def unevenness(choices: BoolArray) -> RealArray:
            power = np.abs(flips.coefficients(choices) @ to_weights.T) ** 2
            return power.max(axis=1) / power.mean(axis=1)

        picks = [[choice] for choice in search_flips(unevenness, len(flips), flips.free(), keep=_STARTS)]
    for pick in picks:
        yield np.array(
            [each.to_weights @ each.flips.coefficients(choice) for each, choice in zip(options, pick, strict=True)]
        )


def _target(case: Case, x_wl: RealArray, y_wl: RealArray, bounds: FieldBounds) -> Target:
    field = steering(x_wl, y_wl, bounds.u, bounds.v).astype(np.complex64)
    if case.level.is_free:
        return Target(field, bounds)
    # The floor is left to the verdict here too, since a plane's folded bounds keep no gain for each power point.
    mask = replace(case.mask, beam=case.beam.model_copy(update={floor.field: None for floor in case.beam.floors}))
    matrices = [
        power_matrix(case.element.at_frequency(ratio), ratio * (x_wl + 1j * y_wl), shift / ratio)
        for ratio, shift in case.power_points
    ]
    return Target(field, bounds, replace(case, mask=mask), matrices)


def _fitted(
    design: Design, x_wl: RealArray, y_wl: RealArray, start: ComplexArray, back_off: float = 0.0
) -> ComplexArray:
    needs = requirements_of(design)
    radius_wl = reach_wl(x_wl, y_wl)
    count = len(x_wl)
    # A real start sits on a saddle of the fit, and a slight, fixed scatter tips it off.
    weights = start * np.exp(0.03j * np.sin(np.arange(count) ** 2))
    # Between the samples of a plane a lobe can hide more than between those of a line.
    pad_db = design.spare_margin_db + (2 if design.is_line else 4) * SAMPLING_PAD_DB
    samplings = (6,) if design.is_line else (2.5, 7)
    for per_lobe in samplings:
        targets = [_target(case, x_wl, y_wl, bounds_everywhere(case, radius_wl, per_lobe)) for case in needs.cases]
        shared = needs.placement.is_common(x_wl, y_wl)
        bits = design.conditions.phase_bits if per_lobe == samplings[-1] else None
        fit = fit_excitations(targets, weights, shared, np.ones(count), pad_db, back_off=back_off, bits=bits)
        weights = fit.excitations
        if fit.margin_db < -0.5:
            break
    return weights


def _separable(design: Design, grid: Grid) -> ComplexArray:
    """The product of two lines, each with its own masks and half the spare margin."""
    lines = []
    for count, masks in (grid.columns, design.beams), (grid.rows, [beam.mask_y for beam in design.beams]):
        geometry = Linear(kind="linear", elements=count, spacing_wl=grid.spacing_wl)
        beams = tuple(Beam(upper_db=mask.upper_db, lower_db=mask.lower_db) for mask in masks if mask)
        changes = {"geometry": geometry, "beams": beams, "spare_margin_db": design.spare_margin_db / 2}
        line = design.model_copy(update=changes | {"common_range_wl": None})
        lines.append(next(_exact_or_fitted(line, *geometry.positions_wl())))
    return np.einsum("bx,by->byx", *lines).reshape(len(design.beams), -1)


def _exact_or_fitted(design: Design, x_wl: RealArray, y_wl: RealArray) -> Iterator[ComplexArray]:
    if isinstance(design.geometry, Grid) and design.is_separable:
        yield (product := _separable(design, design.geometry))
        if len(x_wl) <= MAX_FITTED_ELEMENTS:
            yield _fitted(design, x_wl, y_wl, product)
        return
    options = [_options(design, beam, x_wl, y_wl) for beam in range(len(design.beams))]
    if len(options) == 1 and options[0].is_exact:
        yield next(_starts(options))
    else:
        yield from (_fitted(design, x_wl, y_wl, start) for start in _starts(options))


def excitations_to_try(design: Design, x_wl: RealArray, y_wl: RealArray) -> Iterator[ComplexArray]:
    """Excitations (B, N) with amplitudes common to all beams. Later ones are for when earlier ones miss."""
    conditions = design.conditions
    found = _exact_or_fitted(design.under(conditions.without("phase_bits")), x_wl, y_wl)
    yield (first := next(found))
    back_offs: tuple[float, ...] = ()
    if conditions.has_errors:
        back_offs = _BACK_OFFS
    elif conditions.phase_bits or conditions.moves_pattern or any(beam.level_unit == "dbi" for beam in design.beams):
        back_offs = (0.0,)
    if len(x_wl) <= MAX_FITTED_ELEMENTS:
        yield from (_fitted(design, x_wl, y_wl, first, back_off) for back_off in back_offs)
    yield from found
