"""Decks for NEC-2, a free solver of wires. Every element is a dipole along x, a quarter wave over a perfect ground."""

from collections.abc import Iterable

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import InputError, Layout, wavelength_mm

SOURCE_OHMS = 75
LENGTH_WL = 0.45
_HEIGHT_WL = 0.25
_WIRE_RADIUS_WL = 0.002
_SEGMENTS = 7
_FED_SEGMENT = _SEGMENTS // 2 + 1
# The far field has so many samples to a lobe along θ, and along φ at the horizon, within these steps.
_THETA_SAMPLES_PER_LOBE = 12
_PHI_SAMPLES_PER_LOBE = 2
_EMBEDDED_SAMPLES_PER_LOBE = 1.5  # an embedded pattern is mostly smooth
_STEPS_DEG = 2, 1, 0.5, 0.25, 0.2, 0.1


def _refuse_touching_wires(layout: Layout) -> None:
    """NEC would join them or solve them as they lie, and give wrong currents without a word."""
    thickness_wl = 2 * _WIRE_RADIUS_WL
    scaled = np.column_stack([layout.x_wl / (LENGTH_WL + thickness_wl), layout.y_wl / thickness_wl])
    apart, nearest = scipy.spatial.KDTree(scaled).query(scaled, k=2, p=np.inf)
    if apart[:, 1].min() < 1:
        first, second = sorted(layout.numbers[nearest[apart[:, 1].argmin()]])
        raise InputError(
            f"Elements {first} and {second} would overlap as dipoles of {LENGTH_WL} λ along x; "
            "design with a wider least spacing, or export for another solver."
        )


def _deck(title: str, layout: Layout, frequency_ghz: float, cards: Iterable[str]) -> str:
    """Its wires are in wavelengths, and a card scales them to metres."""
    _refuse_touching_wires(layout)
    wires = [
        f"GW {tag} {_SEGMENTS} {x - LENGTH_WL / 2:.5f} {y:.5f} {_HEIGHT_WL} {x + LENGTH_WL / 2:.5f} {y:.5f} "
        f"{_HEIGHT_WL} {_WIRE_RADIUS_WL}"
        for tag, (x, y) in enumerate(zip(layout.x_wl, layout.y_wl, strict=True), start=1)
    ]
    loads = [f"LD 4 {tag} {_FED_SEGMENT} {_FED_SEGMENT} {SOURCE_OHMS} 0" for tag in range(1, len(layout) + 1)]
    scale = f"GS 0 0 {wavelength_mm(frequency_ghz) / 1000:.9g}"
    return "\n".join([f"CM {title}", "CE", *wires, scale, "GE 1", "GN 1", *loads, *cards, "EN", ""])


def _frequency(frequency_ghz: float) -> str:
    return f"FR 0 1 0 0 {1000 * frequency_ghz:.9g} 0"


def _step_deg(radius_wl: float, per_lobe: float, steps_deg: tuple[float, ...] = _STEPS_DEG) -> float:
    wanted_deg = np.degrees(1 / (2 * max(radius_wl, 1) * per_lobe))
    return next((each for each in steps_deg if each <= wanted_deg), steps_deg[-1])


def pattern_deck(layout: Layout, beam: int, frequency_ghz: float) -> str:
    """It drives one beam, and prints the far field over the front half-space."""
    sources = [
        f"EX 0 {tag} {_FED_SEGMENT} 0 {drive.real:.6f} {drive.imag:.6f}"
        for tag, drive in enumerate(layout.weights(beam), start=1)
        if drive  # NEC would take a source of no volts for one of 1 V
    ]
    theta_step_deg = _step_deg(layout.radius_wl, _THETA_SAMPLES_PER_LOBE)
    phi_step_deg = _step_deg(layout.radius_wl, _PHI_SAMPLES_PER_LOBE)
    counts = f"{round(90 / theta_step_deg) + 1} {round(360 / phi_step_deg)}"
    cards = [_frequency(frequency_ghz), *sources, f"RP 0 {counts} 1000 0 0 {theta_step_deg} {phi_step_deg}"]
    return _deck("The far field of the array", layout, frequency_ghz, cards)


def _in_turn(layout: Layout, frequency_ghz: float, ratios: Iterable[float], run: str) -> list[str]:
    each_port = [card for tag in range(1, len(layout) + 1) for card in (f"EX 0 {tag} {_FED_SEGMENT} 0 1 0", run)]
    return [card for ratio in ratios for card in (_frequency(ratio * frequency_ghz), *each_port)]


def ports_deck(layout: Layout, frequency_ghz: float, ratios: Iterable[float]) -> str:
    """It drives each port in turn, at these multiples of the frequency. Its output is a coupling file."""
    return _deck("Each port in turn", layout, frequency_ghz, _in_turn(layout, frequency_ghz, ratios, "XQ"))


def embedded_deck(layout: Layout, frequency_ghz: float, ratios: Iterable[float]) -> str:
    """As `ports_deck`, with the far field of each port. Its output is a set of embedded patterns."""
    step_deg = _step_deg(layout.reach_wl, _EMBEDDED_SAMPLES_PER_LOBE, (3, *_STEPS_DEG))
    pattern = f"RP 0 {round(90 / step_deg) + 1} {round(360 / step_deg)} 1000 0 0 {step_deg} {step_deg}"
    return _deck(
        "The pattern of each port in turn", layout, frequency_ghz, _in_turn(layout, frequency_ghz, ratios, pattern)
    )
