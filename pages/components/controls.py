"""Controls that `assets/modules/controls.mjs` binds to the workspace in the browser.

`data-field` is a path into the open document, with @ for the selected beam. `data-action` names a
command, and `data-when` ("path=a|b") shows a control only while it matters. The inputs are native
ones, so that typing and dragging never wait for the server.
"""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from ..figures.theme import notice


def data(**attributes: object) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in attributes.items() if value is not None}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def entry(path: str, kind: str = "number", placeholder: str | None = None) -> Component:
    """`kind` is checkbox, or one of `KINDS` in `assets/modules/logic/field-kinds.mjs`."""
    return html.Span(className=f"entry {kind}", **data(field=path, kind=kind, placeholder=placeholder))


def slider(label: str, path: str, least: float, most: float, step: float, *, when: str) -> Component:
    """The browser fills its readout."""
    control = html.Span(className="entry range", **data(field=path, kind="range", least=least, most=most, step=step))
    return row(label, control, when=when, note=html.Output(**data(readout=path)))


def choice(path: str, options: Mapping[str, str]) -> Component:
    return html.Select([html.Option(text, value=value) for value, text in options.items()], **data(field=path))


def row(
    label: str,
    control: Component,
    unit: str = "",
    *,
    hint: str = "",
    when: str | None = None,
    note: Component | None = None,
    title: str | None = None,
) -> Component:
    parts = [html.Span(label, className="label"), control] + ([html.Span(unit, className="unit")] if unit else [])
    return html.Div(
        [html.Label(parts, title=title), note, html.Small(hint) if hint else None], className="row", **data(when=when)
    )


def length(
    label: str,
    path: str,
    kind: str = "length",
    *,
    hint: str = "",
    when: str | None = None,
    placeholder: str | None = None,
) -> Component:
    """It takes any unit. The browser shows it in the chosen one, and writes that over the λ."""
    return row(label, entry(path, kind, placeholder), "λ", hint=hint, when=when)


def button(text: str, action: str, argument: str | None = None, *, when: str | None = None, **more: Any) -> Component:
    return html.Button(text, type="button", **data(action=action, argument=argument, when=when), **more)


def switch(label: str, path: str, options: Mapping[str, str], **when: str) -> Component:
    """A row of buttons, of which one is pressed. `when` has the conditions of those that come and go."""
    buttons = [
        html.Button(text, type="button", **data(set=path, value=value, when=when.get(value)))
        for value, text in options.items()
    ]
    return html.Span(buttons, className="switch", role="group", **aria(label=label))


def group(title: str, *children: Component, when: str | None = None, is_open: bool = True, name: str = "") -> Component:
    return html.Details([html.Summary(title), *children], open=is_open, className=f"group {name}", **data(when=when))


def graph(name: str, *, tools: bool = False, **config: Any) -> Component:
    """A plot that fills its box. Without `tools` the box's own buttons stand in for plotly's."""
    removed = ["toImage", "lasso2d", "select2d", "autoScale2d"]
    settings: Any = {
        "showSendToCloud": False,
        "displaylogo": False,
        "modeBarButtonsToRemove": removed,
        "showTips": False,
    }
    settings |= {"displayModeBar": "hover" if tools else False} | config
    return dcc.Graph(id=name, figure=notice(), responsive=True, config=settings, className="plot")


def image_buttons(what: str) -> Component:
    """They save the plot that their card shows."""
    buttons = [
        button(kind.upper(), "image", kind, **aria(label=f"Save {what} as {kind.upper()}")) for kind in ("svg", "png")
    ]
    return html.Span(buttons, className="images")


def card(head: list[Component], *body: Component, name: str = "") -> Component:
    return html.Section([html.Header(head), *body], className=f"card {name}")


def tabs(
    label: str, path: str, panels: Mapping[str, tuple[str, Component]], *, name: str = "", **when: str
) -> Component:
    """A card that shows one of several panels, each given as (title, content)."""
    head = switch(label, path, {key: title for key, (title, _) in panels.items()}, **when)
    # Plots may be drawn before the browser picks a panel, and would keep a size that they had to share with the rest.
    bodies = [
        html.Div(content, className="panel", hidden=index > 0, **data(when=f"{path}={key}"))
        for index, (key, (_, content)) in enumerate(panels.items())
    ]
    return card([head, image_buttons(f"the {label.lower()} plot")], *bodies, name=f"tabs {name}")
