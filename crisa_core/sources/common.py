"""Circular sources for several beams that share one amplitude, over the whole aperture or a range of radius."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model import BeamReport, Design
from ..requirements.compiled import requirements_of
from ..requirements.folding import bounds_along
from .basis import AnnulusBasis
from .fit import Fit, Target, fit_excitations
from .nearest import nearest_flips
from .source import FEASIBLE_WITHIN_DB, SAMPLING_PAD_DB, Source, SourceFamily

_PICKS = 3
_SAMPLES_PER_LOBE = 16
_MOST_ANNULI = 80


@dataclass(frozen=True, eq=False)
class CommonSource:
    source: Source
    report: BeamReport
    loss_db: float  # of minimum directivity, against this beam's own best source

    def summary(self) -> str:
        """What the common amplitude costs this beam, as the end of a sentence."""
        miss = f" and misses by {-self.report.margin_db:.2f} dB" if self.report.margin_db < -FEASIBLE_WITHIN_DB else ""
        return f"loses {self.loss_db:.2f} dB{miss}"


def closest_flips(families: Sequence[SourceFamily], keep: int = 1) -> list[list[SourceFamily]]:
    """The best few picks of flips by how alike they make the amplitudes. Each pick is its families' `source()`."""
    rho_wl = np.linspace(0, families[0].radius_wl, 50 + 2 * max(len(family.flips.samples) for family in families))
    profiles = [family.basis.profile(rho_wl) * np.sqrt(rho_wl)[:, None] for family in families]
    return [
        [replace(family, flips=family.flips.rebased(choice)) for family, choice in zip(families, pick, strict=True)]
        for pick in nearest_flips([family.flips for family in families], profiles, keep=keep)
    ]


def common_sources(design: Design, families: Sequence[SourceFamily]) -> list[CommonSource]:
    """From each beam's own best source: pick the closest flips, tie the amplitudes, and fit the masks again."""
    radius_wl = families[0].radius_wl
    inner_wl, outer_wl = np.minimum(design.common_range_wl or (0, radius_wl), radius_wl)
    width_wl = max(min(0.4, radius_wl / 20), radius_wl / _MOST_ANNULI)
    basis = AnnulusBasis.spanning(0, inner_wl, outer_wl, radius_wl, width_wl=width_wl)
    shared = (inner_wl < basis.centres_wl) & (basis.centres_wl < outer_wl)
    steps = 149 + int(2 * _SAMPLES_PER_LOBE * radius_wl)
    all_bounds = [bounds_along(case, steps) for case in requirements_of(design).cases]
    targets = [Target(basis.field(bounds.u), bounds) for bounds in all_bounds]
    wanted_db = design.spare_margin_db + 2 * SAMPLING_PAD_DB
    # A real source sits on a saddle of the fit, since no phase has a slope there. A slight curve tips it off.
    tilt = np.exp(0.05j * (basis.centres_wl / radius_wl) ** 2)
    fits: list[Fit] = []
    for pick in closest_flips(families, _PICKS):
        start = np.array([family.source().profile(basis.centres_wl) * tilt for family in pick])
        fits.append(fit_excitations(targets, start, shared, basis.power_weights(), wanted_db))
        if fits[-1].margin_db >= wanted_db / 2:
            break
    fitted = [Source(basis, each) for each in max(fits, key=lambda fit: fit.margin_db).excitations]
    reports = [source.judge(design, beam) for source, beam in zip(fitted, design.beams, strict=True)]
    return [
        CommonSource(source, report, round(family.report.min_directivity_dbi - report.min_directivity_dbi, 3))
        for source, report, family in zip(fitted, reports, families, strict=True)
    ]
