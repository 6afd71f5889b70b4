"""The packing of a page's unchanging parts."""

from dash import dcc, html

from pages.components import results  # noqa: F401 (it draws the table)
from pages.components.markup import packed


def test_plain_content_becomes_the_html_that_dash_would_draw():
    fields = [html.Summary("a < b & c"), None, html.Small("θ", hidden=False, tabIndex="0", **{"data-when": 'x="1"'})]
    host = packed(html.Aside([html.Details(fields, open=True, className="group"), html.Hr()], id="host"))
    assert host.to_plotly_json()["props"] == {
        "children": None,
        "id": "host",
        "data-markup": '<details class="group" open=""><summary>a &lt; b &amp; c</summary>'
        '<small tabindex="0" data-when="x=&quot;1&quot;">θ</small></details><hr>',
    }


def test_whatever_a_callback_could_reach_stays_a_component():
    plot, table, words = dcc.Graph(), html.Div(id="layout-table"), html.P(html.B("Bold", id="bold"))
    page = packed(html.Div([html.Div(plot), html.Div(table), words]))
    assert [each.children for each in page.children] == [plot, table, None]
    assert words.to_plotly_json()["props"]["data-markup"] == '<b id="bold">Bold</b>'
