"""The kinds of requirement on a pattern: a mask, regions, C/I and ratios. This is the one place that chooses."""

from ...model import Design
from ...requirements.compiled import requirements_of
from .interference import InterferenceCheck
from .mask import MaskCheck
from .protocol import Check
from .ratios import RatioCheck
from .regions import RegionCheck


def checks_of(design: Design) -> list[Check]:
    """Of every beam in turn. Each beam's first is of its mask or its regions, and gives its figures."""
    checks: list[Check] = []
    needs = requirements_of(design)
    for beam, case in enumerate(needs.cases):
        if case.mask.is_present:
            checks.append(MaskCheck(design, case, beam))
        if case.footprint:
            checks.append(RegionCheck(design, case, beam, case.footprint))
            if rivals := design.rivals_of(beam):
                checks.append(InterferenceCheck(design, case, beam, needs, case.footprint, tuple(rivals)))
        checks += [RatioCheck(design, case, beam, each) for each in case.beam.ratios]
    return checks
