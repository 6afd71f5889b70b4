"""The jobs of the comparison page."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from ..services import (
    GLANCE,
    LAST_ROUND,
    MAX_RADIUS_WL,
    SEPARATE_ROUNDS,
    Checked,
    Count,
    Design,
    Flipped,
    FlipStudy,
    InputError,
    Method,
    Number,
    SourceFamily,
    available_cores,
    check_options,
    described,
    is_searched,
    layout_from_dict,
    layout_to_dict,
    shortlist,
    validated,
)
from . import settings
from .cache import key_of, store
from .designs import sent_design
from .messages import Fields
from .results import physics, source_family
from .task import Publish, Task

# A source's traits, with one layout of it, as JSON values.
_Round = dict[str, Any]


class _Choices(Checked):
    radius_wl: Annotated[Number, Field(ge=0.1, le=MAX_RADIUS_WL)] | None = None
    method: Method = "refined"
    elements: Count | None = None
    pins: Annotated[list[Flipped], Field(min_length=1, max_length=4)] = Field(default=[[]])


@dataclass(frozen=True)
class Comparison:
    """A design with one beam, and which of its sources to compare."""

    design: Design
    choices: _Choices

    @classmethod
    def parse(cls, payload: object) -> "Comparison":
        fields = dict(payload) if isinstance(payload, dict) else {}
        design = sent_design(fields.pop("design", None)).for_rings()
        choices = validated(_Choices, fields)
        if (choices.radius_wl or 0) > design.aperture_radius_wl + design.spacing_in_force_wl / 2:
            complaint = f"is {choices.radius_wl:g} λ, past the aperture's {design.aperture_radius_wl:g} λ; give less."
            raise InputError.of("radius_wl", complaint)
        check_options(design, choices.elements, "quick", choices.method)
        return cls(design.replace(beams=design.to_dict()["beams"][:1]), choices)

    @cached_property
    def family(self) -> SourceFamily:
        return source_family(self.design, 0, self.choices.radius_wl)

    @property
    def identity(self) -> object:
        return [physics(self.design), self.choices.model_dump(), settings.TUNING.work_share]

    def _round(self, flipped: list[int], number: int, start: _Round | None = None) -> _Round:
        """One round's layout for one source, with its report. `start` is an earlier round to go on from."""
        choices = self.choices

        def discretise() -> _Round:
            study = FlipStudy(self.design, self.family, choices.method, choices.elements, settings.TUNING)
            workers = 1 if number == GLANCE else available_cores()
            result = study.layout(flipped, number, workers, layout_from_dict(start["layout"])[0] if start else None)
            (row,) = described(self.family, self.family.flips.choice(flipped)[None])
            origin = {"radius_wl": choices.radius_wl, "flipped": row["flipped"]}
            return row | {
                "layout": layout_to_dict(result.layout, result.rings) | {"source": origin},
                "result": result.report.to_dict(),
                "rank": study.rank(flipped, result),
                "has_strayed": study.has_strayed(flipped, result),
            }

        recipe = [physics(self.design), choices.model_dump(exclude={"pins"}), settings.TUNING.work_share]
        return store.remember(key_of("column", recipe, sorted(flipped), number), discretise)

    @property
    def last_round(self) -> int:
        """A taper is the same every time, and so needs no more than the glance."""
        return LAST_ROUND if is_searched(self.design, self.choices.method) else GLANCE

    def column(self, flipped: list[int], last_round: int = GLANCE) -> Fields:
        """The best layout of one source's rounds up to this one, with the figures of its separate searches."""
        separate = [self._round(flipped, number) for number in SEPARATE_ROUNDS if number <= last_round]
        best = max([self._round(flipped, GLANCE), *separate], key=_rank)
        if last_round == LAST_ROUND:
            best = max(best, self._round(flipped, LAST_ROUND, best if _count(best) else None), key=_rank)
        return best | {
            "runs": [{"rank": each["rank"], "elements": _count(each)} for each in separate],
            "is_final": last_round == self.last_round,
        }


def _count(found: _Round) -> int | None:
    """None unless it meets, and follows its own source."""
    return found["result"]["elements"] if found["result"]["meets"] and not found["has_strayed"] else None


def _rank(found: _Round) -> list[float]:
    return list(found["rank"])


def family_task(payload: Fields) -> Task:
    """The list of sources. The figures then take the family from the cache."""
    comparison = Comparison.parse(payload)

    def run(publish: Publish) -> Fields:
        family = comparison.family
        rows, distinct = shortlist(family)
        verdict = {"feasible": family.feasible, "margin_db": family.report.margin_db}
        roots = {"roots": len(family.flips), "distinct_roots": family.flips.distinct().tolist()}
        return {"rows": rows, "distinct": str(distinct)} | roots | verdict

    return Task(comparison.identity, "preview", run)


def columns_task(payload: Fields) -> Task:
    comparison = Comparison.parse(payload)

    def run(publish: Publish) -> list[Fields]:
        return [comparison.column(flipped) for flipped in comparison.choices.pins]

    return Task(comparison.identity, "preview", run)


def improve_task(payload: Fields) -> Task:
    """The columns after each further round. They are told together, so that they have always had the same effort."""
    comparison = Comparison.parse(payload)

    def run(publish: Publish) -> list[Fields]:
        columns = list[Fields]()
        rounds = comparison.last_round + 1
        for number in range(rounds):
            columns = [comparison.column(flipped, number) for flipped in comparison.choices.pins]
            publish((number + 1) / rounds, "", columns if number != GLANCE else None)
        return columns

    return Task(comparison.identity, "long", run)


def scores_task(payload: Fields) -> Task:
    """A glance at every source in the list, as they come."""
    comparison = Comparison.parse(payload)

    def run(publish: Publish) -> list[Fields]:
        rows = shortlist(comparison.family)[0]
        scores = list[Fields]()
        for row in rows:
            scores.append(comparison.column(row["flipped"]))
            publish(len(scores) / len(rows), "", list(scores))
        return scores

    return Task(comparison.identity, "quick", run)
