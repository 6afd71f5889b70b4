"""What each size of horn needs: a brief search with each, under the design's conditions."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ..model import Design, InputError, Result
from ..model.tuning import Tuning
from ..numerics.workers import task_mapper
from .feasibility import passing_layout

# Against the present size.
_SIZES = 0.6, 0.8, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0
_SHARE = 0.5  # of a quick search


def _horn_designs(design: Design) -> list[Design]:
    """With each of its feeds; or else with circular horns about the size of its element, or of its spacing."""
    if design.feeds:
        return [design.fed_by(feed).without_choice() for feed in range(1, len(design.feeds) + 1)]
    now_wl = design.element.width_wl or design.min_spacing_wl
    designs = []
    for size_wl in sorted({now_wl if each == 1 else design.ruler.rounded_wl(now_wl * each, 2) for each in _SIZES}):
        # A least spacing that only repeats the horn's size goes with it.
        spacing_wl = min(design.min_spacing_wl, size_wl) if design.min_spacing_wl <= now_wl else design.min_spacing_wl
        with suppress(InputError):  # past a limit
            designs.append(design.replace(element=design.element.horn_of(size_wl), min_spacing_wl=spacing_wl))
    return designs


def feed_study(design: Design, tuning: Tuning, workers: int | None) -> Iterator[tuple[float, Design, Result | None]]:
    """(the share that is done, the design with one horn, a layout that meets it if one was found)."""
    designs = _horn_designs(design)
    search = partial(passing_layout, tuning=tuning.brief(_SHARE), elements=None)
    with task_mapper(workers) as mapper:
        for index, result in enumerate(mapper(search, designs)):
            yield (index + 1) / len(designs), designs[index], result
