"""What surrounds every page: the header, and the stores that outlive a change of page."""

import dash
from dash import Input, dcc, html
from dash.development.base_component import Component

from ..browser import on_change
from ..jobs.callbacks import job_stores
from ..services import EXPORTS
from .controls import aria, button, entry, menu, row

# The workspace in the browser writes these, and the figure callbacks read them.
_STORES = (
    *("view", "element", "solved", "limit", "parent", "common", "shown", "tradeoff", "study", "horns", "assessed"),
    *("compared", "compared-column", "compared-solid", "compared-arrays", "overlaid", "redraw", "unsolved"),
    *("coupling", "far-field", "over-scan"),
)


def _export_menu() -> Component:
    when = {name: "?on-earth" for name, each in EXPORTS.items() if each.needs_orbit}
    when = {name: "?several" for name, each in EXPORTS.items() if each.needs_beams} | when
    when |= dict.fromkeys(["rings", "source"], "?off-earth")
    formats = [
        button(each.title, "export", name, when=when.get(name))
        for name, each in EXPORTS.items()
        if name not in ("csv", "design", "report")
    ]
    return menu("Export as", button("Report for a review…", "report"), *formats, name="exports")


def _dialog(name: str, title: str, *content: Component, confirm: Component) -> Component:
    foot = html.Footer([button("Cancel", "close"), confirm])
    return html.Dialog([html.H2(title), *content, foot], id=f"{name}-dialog", **aria(label=title))


def _dialogs() -> list[Component]:
    keep = _dialog(
        "keep",
        "Keep this alternative",
        row("Keep as", entry("keeping.name", "name")),
        html.Small("The design and its layout stay in this browser, on the Alternatives page."),
        confirm=button("Keep", "keep-as", className="primary"),
    )
    report = _dialog(
        "report",
        "Report for a review",
        row("Title", entry("export.title", "name", "Antenna array", otherwise="design.name")),
        row("Author", entry("export.author", "name", "optional")),
        row("Revision", entry("export.revision", "name", "optional")),
        html.Small("One HTML file, with today's date. Open it and print it for a PDF on A4."),
        confirm=button("Save report", "save-report", className="primary"),
    )
    return [keep, report]


def shell(links: list[tuple[str, str]]) -> Component:
    files = menu(
        "File",
        button("Open a design…", "open", id="open-design"),
        button("Keep as an alternative…", "keep", id="keep"),
        button("Copy link", "link", id="copy-link", title="A link that carries the design and its layout"),
    )
    commands = [
        button("Undo", "undo", id="undo", title="Ctrl+Z"),
        button("Redo", "redo", id="redo", title="Ctrl+Shift+Z"),
        html.Span(className="divider"),
        files,
        button("Save design", "export", "design", id="export-design", title="The design file, with the layout on show"),
        _export_menu(),
        button("Export CSV", "export", "csv", id="export-csv", className="primary", title="The layout on show"),
    ]
    header = html.Header(
        [
            html.Div(button("Skip to the mask", "skip-to-mask", when="?has-mask-editor"), className="skip"),
            html.H1("CRISA"),
            html.Nav([dcc.Link(name, href=path) for name, path in links], **aria(label="Pages")),
            html.Div(commands, className="commands"),
        ],
        className="top",
    )
    stores = [dcc.Store(id=name) for name in _STORES] + job_stores()
    notice = html.Footer(html.Div(id="notice", role="alert"), className="messages")
    return html.Div(
        [dcc.Location(id="address"), header, html.Main(dash.page_container), notice, html.Div(_dialogs()), *stores],
        id="shell",
    )


on_change(Input("address", "pathname"), "navigate", at_start=True)
on_change(Input("unsolved", "data"), "solveMissing")
