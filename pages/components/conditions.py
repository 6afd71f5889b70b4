"""The design's conditions, and what they cost. `assets/modules/conditions.mjs` brings them to life."""

from dash import html
from dash.development.base_component import Component

from .controls import button, data, entry, group, length, row


def conditions_group(*, can_scan: bool = True) -> Component:
    def condition(label: str, name: str, unit: str, placeholder: str = "none", when: str | None = None) -> Component:
        return row(label, entry(f"design.conditions.{name}", placeholder=placeholder), unit, when=when)

    table = html.Div(button("Export the phase table", "export", "phases"), className="actions")
    scan = [condition("Scan cone", "scan_deg", "°")]
    steering = [row("Steer the table to", entry("export.steer_deg", "numbers", "θ, φ"), "°"), table]
    if not can_scan:
        # Only so that the scan of a file can be removed.
        scan = [condition("Scan cone", "scan_deg", "°", when="design.conditions.scan_deg")]
        steering = []
    return group(
        "Conditions",
        condition("Band", "band_percent", "%"),
        row("Band, as a width", entry("?band-ghz", placeholder="none"), "GHz", when="design.frequency_ghz"),
        *scan,
        condition("Shifters", "phase_bits", "bits", "exact"),
        condition("Phase, rms", "errors.phase_deg", "°"),
        condition("Gain, rms", "errors.amplitude_db", "dB"),
        length("Place, rms", "design.conditions.errors.position_wl", placeholder="none"),
        condition("Dead elements", "errors.failed_percent", "%"),
        condition("Yield", "errors.yield_percent", "%", "90", when="?errs"),
        *steering,
        is_open=False,
        name="conditions",
    )


def price_panel() -> Component:
    empty = "Set a band, a scan, shifters or errors under Conditions to see what each costs."
    return html.Div(id="prices", className="scroll", role="status", **data(empty=empty))
