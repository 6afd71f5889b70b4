"""The verdict bar. `assets/modules/verdict.mjs` fills it."""

from dash import html
from dash.development.base_component import Component

from .controls import Tab, aria, button, data


def verdict() -> Component:
    return html.Section(
        [
            html.Div(className="words", role="status"),
            button("More", "whole-verdict", id="whole-verdict", hidden=True),
            button("", "show-place", id="show-place", title="It lies outside the pattern plot"),
            button("Use free positions", "free-positions", id="free-positions", className="primary"),
            html.Dl(className="figures"),
            button("Stop", "stop", id="stop", title="Keep the best layout so far"),
            button("Retry", "retry", id="retry"),
            html.Div(className="bar"),
        ],
        id="verdict",
        **aria(label="Verdict"),
        **data(state="running"),
    )


def advice_tab() -> Tab:
    """`assets/modules/advice.mjs` fills it."""
    return Tab("Advice", html.Div(id="advice", className="scroll", role="status", tabIndex="0"), "advice", "?advised")


def compliance_tab() -> Tab:
    """`assets/modules/compliance.mjs` fills it."""
    return Tab("Compliance", html.Div(id="compliance", className="scroll result", tabIndex="0"), "compliance")
