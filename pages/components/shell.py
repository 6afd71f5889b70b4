"""What surrounds every page: the header, and the stores that outlive a change of page."""

import dash
from dash import Input, dcc, html
from dash.development.base_component import Component

from ..browser import on_change
from ..jobs.callbacks import job_stores
from ..services import EXPORTS
from .controls import aria, button, data, entry, row

# The workspace in the browser writes these, and the figure callbacks read them.
_STORES = (
    *("view", "element", "solved", "limit", "parent", "common", "shown", "tradeoff", "study", "horns", "assessed"),
    *("compared", "compared-column", "compared-solid", "compared-arrays", "overlaid", "redraw", "unsolved"),
    *("coupling", "far-field"),
)


def _formats() -> list[Component]:
    when = {name: "?on-earth" for name, each in EXPORTS.items() if each.needs_orbit}
    when |= dict.fromkeys(["rings", "source"], "?off-earth")
    others = [
        html.Option(each.title, value=name, **data(when=when.get(name)))
        for name, each in EXPORTS.items()
        if name not in ("csv", "design")
    ]
    return [html.Option("Export as…", value=""), *others]


def _keep_dialog() -> Component:
    actions = html.Footer([button("Cancel", "close"), button("Keep", "keep-as", className="primary")])
    words = html.Small("The design and its layout stay in this browser, on the Alternatives page.")
    content = [html.H2("Keep this alternative"), row("Keep as", entry("keeping.name", "name")), words, actions]
    return html.Dialog(content, id="keep-dialog", **aria(label="Keep this alternative"))


def shell(links: list[tuple[str, str]]) -> Component:
    header = html.Header(
        [
            html.H1("CRISA"),
            html.Nav([dcc.Link(name, href=path) for name, path in links], **aria(label="Pages")),
            button("Undo", "undo", id="undo", title="Ctrl+Z"),
            button("Redo", "redo", id="redo", title="Ctrl+Shift+Z"),
            html.Span(className="divider"),
            button("Keep…", "keep", id="keep", title="Keep this design and its layout among the alternatives"),
            button("Open…", "open", id="open-design", title="Open a design file"),
            button(
                "Save design", "export", "design", id="export-design", title="The design file, with the layout on show"
            ),
            button("Copy link", "link", id="copy-link", title="A link that carries the design and its layout"),
            html.Select(_formats(), id="export-as", **aria(label="Export as"), **data(choose="export")),
            button("Export CSV", "export", "csv", id="export-csv", className="primary", title="The layout on show"),
        ],
        className="top",
    )
    stores = [dcc.Store(id=name) for name in _STORES] + job_stores()
    notice = html.Div(id="notice", role="alert")
    return html.Div(
        [dcc.Location(id="address"), header, notice, _keep_dialog(), html.Main(dash.page_container), *stores],
        id="shell",
    )


on_change(Input("address", "pathname"), "navigate", at_start=True)
on_change(Input("unsolved", "data"), "solveMissing")
