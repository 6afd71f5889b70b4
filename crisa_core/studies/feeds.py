"""What each size of horn needs: a brief sweep over them, and a search of their mixes."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..arrays import geometry_of
from ..model import Design, InputError, Result, SolverError
from ..model.pattern import LEAST_HORN_WL
from ..model.tuning import Tuning
from ..numerics.workers import Mapper, task_mapper
from ..options import check_options, usable_feeds
from ..pipeline import solve
from ..search.request import Request
from .sweeps import row_of_designs

# Against the present size.
_SIZES = 0.6, 0.8, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0
_SINGLES_PART = 0.8  # of the time
_MIXING_SHARE = 2.0  # of a quick search
# Each kind of feed must be qualified for flight, so a mix has at most so many, and must save more than this share.
_OFFERED_KINDS = 3
_LEAST_SAVING = 0.1


def _horn_designs(design: Design, keeps_size: bool) -> list[Design]:
    """With each of its feeds; or else with circular horns about the size of its element, or of its spacing."""
    if design.feeds:
        return [design.fed_by(feed).without_choice() for feed in range(1, len(design.feeds) + 1)]
    now_wl = design.element.width_wl or design.min_spacing_wl
    others_wl = {design.ruler.rounded_wl(now_wl * each, 2) for each in _SIZES if each != 1}
    buildable_wl = {each for each in others_wl if each >= LEAST_HORN_WL}
    designs = []
    for size_wl in sorted(buildable_wl | {now_wl}):
        # A least spacing that only repeats the horn's size goes with it.
        spacing_wl = min(design.min_spacing_wl, size_wl) if design.min_spacing_wl <= now_wl else design.min_spacing_wl
        changes: dict[str, object] = {"element": design.element.horn_of(size_wl), "min_spacing_wl": spacing_wl}
        if keeps_size:
            changes["aperture_radius_wl"] = design.aperture_radius_wl + (design.element.width_wl - size_wl) / 2
        with suppress(InputError):  # past a limit
            designs.append(design.replace(**changes))
    return designs


def _with_a_choice(design: Design, singles: list[Design]) -> Design:
    """The design with the feeds of the study to mix."""
    kinds = design.max_feed_kinds if design.feeds and design.max_feed_kinds > 1 else _OFFERED_KINDS
    if design.feeds:
        return design.replace(max_feed_kinds=kinds)
    feeds = [each.to_dict()["element"] for each in singles]
    limits = {name: min(getattr(each, name) for each in singles) for name in ("min_spacing_wl", "aperture_radius_wl")}
    stated = {name: length_wl for name, length_wl in limits.items() if length_wl != getattr(design, name)}
    return design.replace(feeds=feeds, max_feed_kinds=kinds, **stated)


def _better_mix(design: Design, tuning: Tuning, mapper: Mapper, to_beat: int | None) -> Result | None:
    """A mix that meets with fewer elements than this, if a short search finds one."""
    with suppress(InputError, SolverError):
        check_options(design, None, "quick", "refined")
        numbers = np.array([each.feed for each in usable_feeds(design, None)])
        geometry = geometry_of(design.mixing(numbers), tuning.brief(_MIXING_SHARE))
        result = solve(Request(geometry, mapper, effort="quick", to_beat=to_beat))
        return result if result.report.meets and len(result.layout.feeds_used) > 1 else None
    return None


def feed_study(
    design: Design, tuning: Tuning, workers: int | None, *, keeps_size: bool = False
) -> Iterator[tuple[float, Design, Result | None]]:
    """(the share that is done, the design with one horn, a layout that meets it if one was found).

    A design may come again, with a better layout.
    Last come designs with two kinds of feed and more, each only if it saves enough on all before it.
    With `keeps_size`, the radius gives way to a larger horn, so that the antenna is no wider.
    """
    design = design.uncoupled()  # another horn would couple in another way
    designs = _horn_designs(design, keeps_size)
    counts = []
    for done, each, result in row_of_designs(designs, tuning, workers):
        counts += [len(result.layout)] if result else []
        yield _SINGLES_PART * done, each, result
    with task_mapper(workers) as mapper:
        mixing = _with_a_choice(design, designs) if len(designs) > 1 else design
        for kinds in range(2, mixing.max_feed_kinds + 1):
            to_beat = math.ceil((1 - _LEAST_SAVING) * min(counts)) if counts else None
            if mixed := _better_mix(mixing.replace(max_feed_kinds=kinds), tuning, mapper, to_beat):
                counts.append(len(mixed.layout))
                yield 1.0, mixing.replace(max_feed_kinds=kinds).fed_by(mixed.layout.feed), mixed
