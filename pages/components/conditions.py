"""The one form for conditions, and what they cost. `assets/modules/conditions.mjs` brings them to life."""

from dash import html
from dash.development.base_component import Component

from .controls import Tab, actions, button, choice, data, entry, fold, row

# Each has its label, its path among a design's conditions, its name in a trial, its kind of entry and its unit.
_CONDITIONS = [
    ("Band", "band_percent", "band_percent", "frequency-band", "%"),
    ("Scan cone", "scan_deg", "scan_deg", "number", "°"),
    ("Phase shifters", "phase_bits", "bits", "number", "bits"),
    ("Phase error, rms", "errors.phase_deg", "phase_error_deg", "number", "°"),
    ("Gain error, rms", "errors.amplitude_db", "amplitude_error_db", "number", "dB"),
    ("Position error, rms", "errors.position_wl", "position_error_wl", "length", "λ"),
    ("Dead elements", "errors.failed_percent", "failed_percent", "number", "%"),
]


def _scan_angles_row(when: str) -> Component:
    """It says what the mask means, so a trial shares it with the design."""
    readings = {"true": "True angle", "uv": "uv, so it broadens"}
    title = "How the mask's angles are measured from the steered direction"
    return row("Mask read in", choice("?scan-angles", readings), when=when, title=title)


def condition_rows(*, is_trial: bool = False, can_scan: bool = True) -> list[Component]:
    """An empty field of a trial shows the design's own value, which then holds."""
    rows = []
    for label, path, trial_name, kind, unit in _CONDITIONS:
        own = f"design.conditions.{path}"
        nothing = "exact" if path == "phase_bits" else "none"
        field = (
            entry(f"tolerances.{trial_name}", kind, nothing, otherwise=own) if is_trial else entry(own, kind, nothing)
        )
        # Where there can be no scan, that of a file must still be removable.
        rows.append(row(label, field, unit, when=own if path == "scan_deg" and not can_scan else None))
        if path == "scan_deg" and can_scan:
            rows.append(_scan_angles_row("?tries-a-scan" if is_trial else own))
    if is_trial:
        return [*rows, row("Monte Carlo trials", entry("tolerances.trials", placeholder="100"), " ")]
    wanted = entry("design.conditions.errors.yield_percent", placeholder="90")
    return [*rows, row("Yield", wanted, "%", when="?errs", title="The share of Monte Carlo trials that must meet")]


def steering_rows() -> Component:
    steer = row(
        "Steer the table to", entry("export.steer_deg", "numbers", "θ, φ"), "°", hint="Solvers' files take it too"
    )
    return fold("Phase table", "table", steer, actions(button("Export the phase table", "export", "phases")))


def conditions_fold(*, can_scan: bool = True) -> Component:
    steering = [steering_rows()] if can_scan else []
    return fold("Conditions", "conditions", *condition_rows(can_scan=can_scan), *steering, topic="conditions")


def price_tab() -> Tab:
    empty = "Set a band, a scan, phase shifters or errors under Conditions to see what each costs."
    panel = html.Div(id="prices", className="scroll", role="status", tabIndex="0", **data(empty=empty))
    return Tab("Costs", panel, "price", when="?priced")
