"""What a search of free positions takes from the search of rings before it."""

from dataclasses import replace

import pytest

from crisa_core import preset
from crisa_core.arrays import geometry_of
from crisa_core.io.design_file import preset_file
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.search.presearch import search_after_presearch
from crisa_core.search.request import Request


@pytest.mark.parametrize(("large_wl", "is_start"), [(1000.0, True), (1.0, False)])
def test_large_rings_that_meet_are_kept_but_not_refined(monkeypatch, large_wl, is_start):
    geometry, starts = geometry_of(preset("earth").replace(geometry={"kind": "free"})), []
    layout, _ = layout_from_dict(preset_file("earth")["layout"])
    rings = geometry.presearch_geometry().adopt(layout).judged(preset("earth"))

    def find_nothing(request):
        starts.append(request.start)
        return replace(rings, report=replace(rings.report, shortfalls=("It misses.",)))

    monkeypatch.setattr("crisa_core.arrays.free.geometry._LARGE_WL", large_wl)
    monkeypatch.setattr("crisa_core.search.presearch.search", find_nothing)
    result = search_after_presearch(
        Request(geometry, map, effort="quick", geometry_of=geometry_of), geometry.presearch_geometry(), lambda _: rings
    )
    assert [each is not None for each in starts] == [is_start]
    assert result.report.meets
    assert len(result.layout) == len(layout)
