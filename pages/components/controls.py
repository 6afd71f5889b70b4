"""Controls that `assets/modules/controls.mjs` binds to the workspace in the browser.

`data-field` is a path into the open document, with @ for the selected beam. `data-action` names a
command, and `data-when` ("path=a|b") shows a control only while it matters. The inputs are native
ones, so that typing and dragging never wait for the server.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from .help import help_line


def data(**attributes: object) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in attributes.items() if value is not None}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def entry(
    path: str, kind: str = "number", placeholder: str | None = None, *, otherwise: str | None = None
) -> Component:
    """`kind` is checkbox, or one of `KINDS` in `assets/modules/logic/field-kinds.mjs`.

    The value at the path `otherwise`, if there is one, is the placeholder.
    """
    return html.Span(
        className=f"entry {kind}", **data(field=path, kind=kind, placeholder=placeholder, otherwise=otherwise)
    )


def slider(label: str, path: str, least: float, most: float, step: float, *, when: str) -> Component:
    """The browser fills its readout."""
    control = html.Span(className="entry range", **data(field=path, kind="range", least=least, most=most, step=step))
    return row(label, control, when=when, note=html.Output(**data(readout=path)))


def choice(path: str, options: Mapping[str, str], **when: str) -> Component:
    """`when` has the conditions of the options that come and go."""
    items = [html.Option(text, value=value, **data(when=when.get(value))) for value, text in options.items()]
    return html.Select(items, **data(field=path))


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


def group(title: str, *children: Component, topic: str | None = None) -> Component:
    """Settings that are always on show."""
    return html.Section([html.H2(title), *children, help_line(topic) if topic else None], className="group")


def fold(title: str, brief: str, *children: Component, topic: str | None = None, when: str | None = None) -> Component:
    """Settings that stay shut until they are wanted. `brief` names their summary in `logic/briefs.mjs`."""
    summary = html.Summary([title, html.Small(**data(brief=brief))])
    return html.Details(
        [summary, *children, help_line(topic) if topic else None], className="group fold", **data(when=when)
    )


def actions(*buttons: Component, when: str | None = None) -> Component:
    return html.Div(list(buttons), className="actions", **data(when=when))


def menu(title: str, *items: Component, name: str = "", label: str | None = None) -> Component:
    """Nothing in it acts until it is pressed, as the options of a select would. See `assets/modules/menus.mjs`."""
    summary = html.Summary(title, **(aria(label=label) if label else {}))
    return html.Details([summary, html.Div(list(items))], className=f"menu {name}")


def graph(name: str, *, tools: bool = False, on_click: str | None = None, **config: Any) -> Component:
    """A plot that fills its box, which `assets/modules/plots.mjs` draws. `on_click` names the command for a point.

    Without `tools` the box's own buttons stand in for plotly's.
    """
    removed = ["toImage", "lasso2d", "select2d", "autoScale2d"]
    settings: dict[str, object] = {
        "showSendToCloud": False,
        "displaylogo": False,
        "modeBarButtonsToRemove": removed,
        "showTips": False,
    }
    settings |= {"displayModeBar": "hover" if tools else False} | config
    return html.Div(id=name, className="plot", **data(config=json.dumps(settings), click=on_click))


def plot_options(what: str, *controls: Component, title: str = "Options") -> Component:
    """A card's menu, which also saves the plot that the card shows."""
    images = [
        button(f"Save as {kind.upper()}", "image", kind, **aria(label=f"Save as {kind.upper()}: {what}"))
        for kind in ("svg", "png")
    ]
    return menu(title, *controls, *images, name="options", label=f"Options of {what}")


def card(head: list[Component], *body: Component, name: str = "", topic: str | None = None) -> Component:
    return html.Section([html.Header(head), *body, help_line(topic) if topic else None], className=f"card {name}")


class Tab(NamedTuple):
    title: str
    content: Component
    topic: str  # of its line of help
    when: str | None = None


def tabs(
    label: str, path: str, panels: Mapping[str, Tab], *, name: str = "", options: Sequence[Component] = ()
) -> Component:
    """A card that shows one of several panels."""
    conditions = {key: tab.when for key, tab in panels.items() if tab.when}
    head = switch(label, path, {key: tab.title for key, tab in panels.items()}, **conditions)
    # The first panel alone is shown until the browser picks one.
    bodies = [
        html.Div([tab.content, help_line(tab.topic)], className="panel", hidden=index > 0, **data(when=f"{path}={key}"))
        for index, (key, tab) in enumerate(panels.items())
    ]
    return card([head, plot_options(f"the {label.lower()} plot", *options, title="⋯")], *bodies, name=f"tabs {name}")
