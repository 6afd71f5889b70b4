"""The jobs of the comparison page."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from pydantic import Field

from ..services import (
    MAX_RADIUS_WL,
    Checked,
    Count,
    Design,
    Flipped,
    Method,
    Number,
    SourceFamily,
    check_options,
    described,
    layout_to_dict,
    parse_design,
    realise,
    shortlist,
    validated,
)
from .cache import key_of, store
from .messages import Fields
from .results import physics, source_family
from .task import Publish, Task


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
        design = parse_design(fields.pop("design", None)).for_rings()
        choices = validated(_Choices, fields)
        check_options(design, choices.elements, "quick", choices.method)
        return cls(design.replace(beams=design.to_dict()["beams"][:1]), choices)

    @cached_property
    def family(self) -> SourceFamily:
        return source_family(self.design, 0, self.choices.radius_wl)

    @property
    def identity(self) -> object:
        return [physics(self.design), self.choices.model_dump()]

    def column(self, flipped: list[int]) -> Fields:
        """The layout that one source gives, with its report."""

        def discretise() -> Fields:
            source = self.family.source(flipped)
            result = realise(self.design, source, method=self.choices.method, elements=self.choices.elements)
            (row,) = described(self.family, self.family.flips.choice(flipped)[None])
            origin = {"radius_wl": self.choices.radius_wl, "flipped": row["flipped"]}
            return row | {
                "layout": layout_to_dict(result.layout, result.rings) | {"source": origin},
                "result": result.report.to_dict(),
            }

        settings = self.choices.model_dump(exclude={"pins"})
        return store.remember(key_of("column", physics(self.design), settings, sorted(flipped)), discretise)


def family_task(payload: Fields) -> Task:
    """The table's rows. The figures then take the family from the cache."""
    comparison = Comparison.parse(payload)

    def run(publish: Publish) -> Fields:
        family = comparison.family
        rows, distinct = shortlist(family)
        verdict = {"feasible": family.feasible, "margin_db": family.report.margin_db}
        return {"rows": rows, "roots": len(family.flips), "distinct": str(distinct)} | verdict

    return Task(comparison.identity, "preview", run)


def columns_task(payload: Fields) -> Task:
    comparison = Comparison.parse(payload)

    def run(publish: Publish) -> list[Fields]:
        return [comparison.column(flipped) for flipped in comparison.choices.pins]

    return Task(comparison.identity, "preview", run)


def scores_task(payload: Fields) -> Task:
    """The count, margin and directivity of every row of the table, as they come."""
    comparison = Comparison.parse(payload)

    def run(publish: Publish) -> list[Fields]:
        rows = shortlist(comparison.family)[0]
        scores = list[Fields]()
        for row in rows:
            scores.append(
                {name: value for name, value in comparison.column(row["flipped"]).items() if name != "layout"}
            )
            publish(len(scores) / len(rows), f"Discretising source {len(scores)} of {len(rows)}", list(scores))
        return scores

    return Task(comparison.identity, "quick", run)
