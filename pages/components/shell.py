"""What surrounds every page: the header, and the stores that outlive a change of page."""

import dash
from dash import Input, dcc, html
from dash.development.base_component import Component

from ..browser import on_change
from ..jobs.callbacks import job_stores
from ..services import EXPORTS
from .controls import aria, button, data

# The workspace in the browser writes these, and the figure callbacks read them.
_STORES = (
    *("view", "element", "solved", "common", "shown", "tradeoff", "study", "assessed"),
    *("compared", "compared-column", "compared-solid", "compared-arrays", "redraw", "unsolved"),
)


def _formats() -> list[Component]:
    others = [html.Option(each.title, value=name) for name, each in EXPORTS.items() if name not in ("csv", "design")]
    return [html.Option("Export as…", value=""), *others]


def shell(links: list[tuple[str, str]]) -> Component:
    header = html.Header(
        [
            html.H1("CRISA"),
            html.Nav([dcc.Link(name, href=path) for name, path in links], **aria(label="Pages")),
            button("Undo", "undo", id="undo", title="Ctrl+Z"),
            button("Redo", "redo", id="redo", title="Ctrl+Shift+Z"),
            html.Span(className="divider"),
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
    return html.Div([dcc.Location(id="address"), header, notice, html.Main(dash.page_container), *stores], id="shell")


on_change(Input("address", "pathname"), "navigate", at_start=True)
on_change(Input("unsolved", "data"), "solveMissing")
