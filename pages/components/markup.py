"""Hands the browser the unchanging parts of a page as markup, which `assets/modules/dom.mjs` unpacks.

Dash looks at each of its components at every step of every callback, which takes most of the time of an edit if
there are hundreds. A component stays Dash's own if a callback draws it, if it is no plain element, or if it
holds one that stays.
"""

from typing import Any
from xml.etree.ElementTree import TreeBuilder, tostring

from dash.development.base_component import Component

from .drawing import DRAWN_IDS

_ATTRIBUTE_NAMES = {"className": "class", "htmlFor": "for"}


def _children(component: Component) -> list[Any]:
    children = getattr(component, "children", None)
    return [each for each in (children if isinstance(children, list) else [children]) if each is not None]


def _is_inert(child: object) -> bool:
    if not isinstance(child, Component):
        return True
    is_plain = child.to_plotly_json()["namespace"] == "dash_html_components"
    return is_plain and getattr(child, "id", None) not in DRAWN_IDS and all(map(_is_inert, _children(child)))


def _build(builder: TreeBuilder, child: object) -> None:
    if not isinstance(child, Component):
        builder.data(str(child))
        return
    parts = child.to_plotly_json()
    attributes = {
        _ATTRIBUTE_NAMES.get(name, name.lower()): "" if value is True else str(value)
        for name, value in parts["props"].items()
        if name != "children" and value is not None and value is not False
    }
    builder.start(tag := parts["type"].lower(), attributes)
    for each in _children(child):
        _build(builder, each)
    builder.end(tag)


def _markup_of(child: Component) -> str:
    _build(builder := TreeBuilder(), child)
    return tostring(builder.close(), encoding="unicode", method="html")


def packed(component: Component) -> Component:
    """The same component, changed in place."""
    children = _children(component)
    if children and all(isinstance(each, Component) and _is_inert(each) for each in children):
        vars(component).update({"children": None, "data-markup": "".join(map(_markup_of, children))})
    else:
        for each in children:
            if isinstance(each, Component):
                packed(each)
    return component
