"""What the figures draw, without a browser."""

import numpy as np
import pytest

from crisa_core import check
from crisa_core.figures.view import View
from pages.figures.alternatives import overlay_figure
from pages.jobs.results import Shown
from tests.designs import FLAT_TOP, IN_DBI, design, layout_of


def test_alternatives_share_an_axis_in_dbi_if_any_mask_is_in_dbi():
    alone = layout_of([0], [0], [1])
    designs = [design(IN_DBI), design(FLAT_TOP)]
    figure = overlay_figure([Shown(each, alone, None, check(each, alone), None) for each in designs], View())
    patterns = [trace for trace in figure.data if trace.showlegend is not False]
    assert [np.max(trace.y) for trace in patterns] == pytest.approx([3.01, 3.01], abs=0.01)
    assert "dBi" in figure.layout.yaxis.title.text
