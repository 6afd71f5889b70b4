"""The kinds of requirement on a pattern: a mask, regions, and ratios. This is the one place that chooses."""

from ...model import Design
from ...requirements.compiled import requirements_of
from .mask import MaskCheck
from .protocol import Check
from .ratios import RatioCheck
from .regions import RegionCheck


def checks_of(design: Design) -> list[Check]:
    """Of every beam in turn. Each beam's first is of its mask or its regions, and gives its figures."""
    checks: list[Check] = []
    for beam, case in enumerate(requirements_of(design).cases):
        if case.mask.is_present:
            checks.append(MaskCheck(design, case, beam))
        if case.footprint:
            checks.append(RegionCheck(design, case, beam, case.footprint))
        checks += [RatioCheck(design, case, beam, each) for each in case.beam.ratios]
    return checks
