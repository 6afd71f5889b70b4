"""Seeded, varied designs, so that the search is tuned and judged on masks it was not written for."""

import numpy as np
from numpy.random import Generator

from crisa_core.model.design import Design, parse_design
from crisa_core.pipeline import best_source

KINDS = ("flat top", "isoflux", "notch", "ring", "stepped pencil")


def random_element(
    rng: Generator,
    widest_u: float,
    *,
    width_in_lobes: tuple[float, float] = (0.08, 0.2),
    most_diameter_wl: float = 2.5,
    most_exponent: float = 3,
    most_spacing_wl: float = 0.7,
) -> tuple[dict[str, object], float]:
    """An element whose own beam is wider than the mask's, and the spacing that goes with it."""
    kind = rng.choice(["isotropic", "cosine", "circular"])
    if kind == "circular":
        diameter_wl = round(float(np.clip(rng.uniform(*width_in_lobes) / widest_u, 0.5, most_diameter_wl)), 2)
        return {"kind": "circular", "diameter_wl": diameter_wl}, diameter_wl
    if kind == "cosine":
        exponent = round(rng.uniform(0.5, most_exponent), 1)
        return {"kind": "cosine", "exponent": exponent}, round(rng.uniform(0.5, most_spacing_wl), 2)
    return {"kind": "isotropic"}, 0.5


def _beam(kind: str, rng: Generator, lobe_u: float) -> tuple[dict[str, object], float]:
    """A mask measured in lobes of the aperture, and the u at which its sidelobes start."""

    def angle(lobes: float) -> float:
        return round(float(np.degrees(np.arcsin(min(lobes * lobe_u, 0.97)))), 2)

    ripple = round(rng.uniform(0.4, 1), 2)
    near = -round(rng.uniform(15, 23), 1)
    far = near + round(rng.uniform(0, 7), 1)
    edge = rng.uniform(1.3, 3.2)
    lower = [[0, -ripple], [angle(edge), -ripple]]
    top = [[0, ripple]]
    if kind == "isoflux":
        dip = round(rng.uniform(1, 3), 1)
        lower = [[0, -dip - ripple], [angle(0.6 * edge), -0.7 * dip - ripple], [angle(edge), -ripple]]
        top = [[theta, level + 2 * ripple] for theta, level in lower]
    if kind == "ring":
        edge += 1.6
        lower = [[angle(edge - 0.7), -ripple], [angle(edge), -ripple]]
        top = [[0, -10], [angle(edge - 2.4), -10], [angle(edge - 2.4), ripple]]
    stop = edge + rng.uniform(1.4, 2.2)
    top.append([angle(stop), ripple])
    if kind == "stepped pencil":
        near = near - 6
        stop = rng.uniform(1.6, 2.2)
        lower = [[0, 0]]
        top = []
    step = stop + rng.uniform(3, 8)
    upper = [*top, [angle(stop), near]]
    if kind == "notch":
        start = angle(stop + 1)
        end = angle(stop + 2.2)
        deep = near - round(rng.uniform(6, 12), 1)
        upper += [[start, near], [start, deep], [end, deep], [end, near]]
    upper += [[angle(step), near], [angle(step), far], [90, far]]
    return {"name": kind, "upper_db": upper, "lower_db": lower}, stop * lobe_u


def generate(seed: int) -> Design:
    """A design of radius 3 to 40 λ whose mask a continuous source can meet. A ring array may not be able to."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    while True:
        radius_wl = round(float(np.exp(rng.uniform(np.log(3), np.log(40)))), 1)
        beam, widest_u = _beam(kind, rng, 1 / (2 * radius_wl))
        element, spacing_wl = random_element(rng, widest_u)
        design = parse_design(
            {
                "format": "crisa-design",
                "version": 1,
                "name": f"{kind} {seed}",
                "aperture_radius_wl": radius_wl,
                "min_spacing_wl": spacing_wl,
                "element": element,
                "beams": [beam],
            }
        )
        source = best_source(design)
        if source.feasible and widest_u < 0.8:
            break
    if rng.random() < 0.5:
        floor_dbi = round(source.report.min_directivity_dbi - rng.uniform(2, 7), 1)
        return design.replace(beams=[beam | {"min_directivity_dbi": floor_dbi}])
    return design


def with_conditions(design: Design, seed: int, fewest_bits: int = 5) -> Design:
    """With each kind of condition as likely as not, and at least one."""
    rng = np.random.default_rng([seed, 1])
    widest_u = float(np.sin(np.radians(design.beams[0].coverage_deg()[1])))
    errors = {"phase_deg": round(rng.uniform(0.5, 3), 1), "amplitude_db": round(rng.uniform(0.05, 0.3), 2)}
    errors |= {"position_wl": float(rng.choice([0, 0.005])), "failed_percent": float(rng.choice([0, 0, 0.2]))}
    # Large elements scan badly, and nobody would ask it of them.
    most_deg = min(12 / design.spacing_in_force_wl**2, 25, float(np.degrees(np.arcsin(1 - widest_u))))
    offered = {
        "band_percent": round(rng.uniform(1, 6), 1),
        "scan_deg": round(most_deg * rng.uniform(0.1, 0.5), 1),
        "phase_bits": int(rng.integers(fewest_bits, 9)),
        "errors": errors,
    }
    chosen = (rng.random(len(offered)) < 0.5) | (np.arange(len(offered)) == seed % len(offered))
    return design.replace(
        conditions={name: value for (name, value), keep in zip(offered.items(), chosen, strict=True) if keep}
    )
