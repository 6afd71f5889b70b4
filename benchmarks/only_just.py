"""Is "meets" ever contradicted? Layouts that only just pass, judged again by plain sums at ten times the density.

The sums take the verdict's own random errors, so a difference of yield comes from the sampling and not from chance.
Phase code tables are those that an export writes, at steerings that no verdict has used.
"""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from numpy.random import Generator

from crisa_core import Design, Layout, check
from crisa_core.analysis.monte_carlo import VERDICT_SEED, draw, verdict_trials
from crisa_core.analysis.tables import table_for
from crisa_core.model import ComplexArray, RealArray
from crisa_core.numerics.workers import one_blas_thread
from tests import brute_earth

from . import direct
from .measure import header, row
from .only_just_designs import only_just

# The verdict was developed on seeds below these.
_SEEDS = range(100, 140)
# A verdict has 4 frequencies for each lobe that passes, 85 steerings or 48 tables, and 6 directions to a lobe.
_FREQUENCIES_PER_LOBE = 40
_STEERINGS = 850
_TABLES = 480
# With errors it has 448 tables. Ten times those would take an hour for each design.
_TABLES_WITH_ERRORS = 1500
# Every operating point gets a first look at the sky, and the worst so many get ever finer ones.
_LOOKS = (None, 8), (100, 20), (10, 60)
_PER_LOBE_FOR_TRIALS = 16
# A direction is summed for every trial if so many rms of error there could take a trial's margin.
_RARE_RMS = 5

_Setting = tuple[float, complex, ComplexArray]  # a frequency ratio, a steering as u + jv, and the weights for it


def _band(design: Design, layout: Layout) -> RealArray:
    half_band = design.conditions.half_band
    return np.unique(
        1 + half_band * np.linspace(-1, 1, 50 + int(_FREQUENCIES_PER_LOBE * 4 * half_band * layout.radius_wl))
    )


def _settings(design: Design, layout: Layout, rng: Generator) -> Iterator[_Setting]:
    """Two in three steerings are on the rim, and as many are at an end of the band."""
    conditions = design.conditions
    band = _band(design, layout)
    if not conditions.scan_deg:
        yield from ((ratio, 0j, layout.weights()) for ratio in band)
        return
    count = _STEERINGS if not conditions.phase_bits else _TABLES_WITH_ERRORS if conditions.has_errors else _TABLES
    for _ in range(count):
        theta_deg, phi_deg = conditions.scan_deg * min(3 * rng.random(), 1), 360 * rng.random()
        shift = complex(np.sin(np.radians(theta_deg)) * np.exp(1j * np.radians(phi_deg)))
        weights = layout.weights() * np.exp(-2j * np.pi * (layout.position_wl.conj() * shift).real)
        if conditions.phase_bits:
            weights = table_for(design, layout, (theta_deg, phi_deg)).set_in(layout).weights()
        yield from ((ratio, shift, weights) for ratio in {band[0], band[-1], rng.choice(band)})


def _levels_db(
    design: Design, layout: Layout, setting: _Setting, towards: ComplexArray, gains: ComplexArray
) -> RealArray:
    """20 log10 |field|, (directions, trials)."""
    ratio, _, weights = setting
    waves = np.exp(2j * np.pi * ratio * np.outer(towards.conj(), layout.position_wl).real).astype(np.complex64)
    field = np.abs(waves @ (weights[:, None] * gains).astype(np.complex64))
    return 20 * np.log10(field * np.abs(direct.element_field(design.element, ratio, np.abs(towards)))[:, None] + 1e-15)


def _built_margins_db(design: Design, layout: Layout, setting: _Setting, gains: ComplexArray) -> RealArray:
    """Of each trial in its mask, at one operating point. Those that pass may read too high."""
    ratio, shift, weights = setting
    seen = direct.sky(design, layout.position_wl, weights, ratio, shift, per_lobe=_PER_LOBE_FOR_TRIALS)
    covered = np.isfinite(seen.lower_db)
    foot_db = (_levels_db(design, layout, setting, seen.towards[covered], gains) - seen.lower_db[covered, None]).min(0)
    element = np.abs(direct.element_field(design.element, ratio, np.abs(seen.towards)))
    drawn = np.abs(seen.field) * np.sqrt(direct.pair_kernel(design.element, design.element, ratio, np.zeros(1)))
    rare = drawn + _RARE_RMS * np.sqrt(np.var(gains) * len(layout) / 2) * element
    near = 20 * np.log10(rare + 1e-15) > seen.upper_db + foot_db.min()
    head_db = seen.upper_db[near, None] - _levels_db(design, layout, setting, seen.towards[near], gains)
    return (head_db.min(axis=0, initial=np.inf) + foot_db) / 2


def _of_mask(design: Design, layout: Layout, gains: ComplexArray | None) -> tuple[list[float], float | None]:
    """(the least margin and the least directivity, the yield)."""
    everywhere = list(_settings(design, layout, np.random.default_rng(len(layout))))
    least = []
    for figure in range(2):
        settings = everywhere
        for count, per_lobe in _LOOKS:
            settings = settings[:count]
            skies = (direct.sky(design, layout.position_wl, w, f, s, per_lobe=per_lobe) for f, s, w in settings)
            found = [direct.figures(each)[figure] for each in skies]
            settings = [settings[index] for index in np.argsort(found)]
        least.append(min(found))
    if gains is None:
        return least, None
    margins_db = np.min([_built_margins_db(design, layout, each, gains) for each in everywhere], axis=0)
    return least, 100 * float(np.mean(margins_db >= 0))


def _of_regions(design: Design, layout: Layout, gains: ComplexArray | None) -> tuple[list[float], float | None]:
    """(the margin of each region, the yield)."""
    data = design.to_dict()
    regions = data["beams"][0]["regions"]
    # A site is far smaller than a lobe, so a few of its samples are enough.
    sampled = [brute_earth.samples(data, region) for region in regions]
    sampled = [each[:: 1 if np.ptp(each.real) > 1e-4 else 500] for each in sampled]
    columns = np.column_stack([np.ones(len(layout)), *([] if gains is None else [gains])])
    weights = layout.weights()[:, None] * columns
    apart_wl = np.abs(layout.position_wl[:, None] - layout.position_wl)
    rooms_db = np.full((len(regions), columns.shape[1]), np.inf)
    for ratio in _band(design, layout):
        kernel = direct.pair_kernel(design.element, design.element, ratio, ratio * apart_wl)
        radiated_db = 10 * np.log10((weights.conj() * (kernel @ weights)).sum(axis=0).real)
        levels_db = [_levels_db(design, layout, (ratio, 0j, layout.weights()), each, columns) for each in sampled]
        edge_dbi = levels_db[0].min(axis=0) - radiated_db
        for region, level_db, room_db in zip(regions, levels_db, rooms_db, strict=True):
            highest_dbi = level_db.max(axis=0) - radiated_db
            own_db = [
                edge_dbi - region.get("min_gain_dbi", -np.inf),
                edge_dbi - highest_dbi - region.get("isolation_db", -np.inf),
                region.get("max_gain_dbi", np.inf) - highest_dbi,
            ]
            room_db[:] = np.min([room_db, *own_db], axis=0)
    return rooms_db[:, 0].tolist(), None if gains is None else 100 * float(np.mean(rooms_db[:, 1:].min(axis=0) >= 0))


@one_blas_thread()
def judged_twice(seed: int) -> tuple[list[object], float, float | None]:
    """(cells that describe the design, by how much the verdict overstates any margin, and the yield)."""
    design, layout = only_just(seed)
    report = check(design, layout)
    errors = design.conditions.errors
    gains = draw(layout, errors, verdict_trials(errors), VERDICT_SEED).gains if design.conditions.has_errors else None
    if design.has_regions:
        claimed = [each.margin for each in report.compliance if each.kind == "region"]
        summed, summed_percent = _of_regions(design, layout, gains)
    else:
        claimed = [report.margin_db, report.min_directivity_dbi]
        summed, summed_percent = _of_mask(design, layout, gains)
    if report.tables:
        # Of each table, the verdict claims only that it meets.
        claimed, summed = [min(report.tables.margin_db, 0)], summed[:1]
    orbit = f"regions from {design.orbit.altitude_km:g} km; " if design.orbit else ""
    cells = [seed, orbit + "; ".join(report.conditions), len(layout), report.meets, report.yield_percent or ""]
    too_high_percent = None if summed_percent is None else (report.yield_percent or 0) - summed_percent
    return cells, float(np.subtract(claimed, summed).max()), too_high_percent


def audit() -> None:
    header("Seed", "Conditions", "Elements", "Meets", "Yield (%)", "Margin too high by (dB)", "Yield too high by")
    margins_db = []
    yields = []
    with ProcessPoolExecutor() as pool:
        for cells, too_high_db, too_high_percent in pool.map(judged_twice, _SEEDS):
            row(*cells, f"{too_high_db:.3f}", "" if too_high_percent is None else too_high_percent)
            margins_db.append(too_high_db)
            yields += [] if too_high_percent is None else [too_high_percent]
    print(f"\nMargins are too high by {np.mean(margins_db):.3f} dB on average, and {max(margins_db):.3f} dB at most.")
    print(f"The {len(yields)} yields are too high by {np.mean(yields):.1f} points, and {max(yields):.1f} at most.")
