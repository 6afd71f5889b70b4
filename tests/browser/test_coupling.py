"""A solver's results, in the page."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from crisa_core.io.nec_deck import pattern_deck
from crisa_core.io.saved_layout import layout_to_dict
from tests import solver

pytestmark = pytest.mark.slow

BEAM = {"upper_db": [[34, -12], [90, -12]], "lower_db": [[0, 0], [4, 0]]}


def test_coupling_is_loaded_judged_rephased_and_checked_in_the_solver(user):
    layout = solver.spiral(26)
    user.open(solver.dipoles(BEAM).uncoupled().to_dict() | {"layout": layout_to_dict(layout)})
    expect(user.verdict).to_contain_text("Uncoupled")
    uncoupled_db = user.figure("Margin")
    _, sample = user.download(lambda: user.press("Export sample"))
    deck = zipfile.ZipFile(io.BytesIO(sample)).read("sample-ports.nec").decode()
    # The matrix is of the sample as it was exported, whatever the spacing is by now.
    user.type("Least spacing", 0.5)
    user.upload("Load matrix…", "sample.s19p", solver.touchstone({1: solver.scattering(solver.run_nec(deck))}).encode())
    user.press("The sample array")
    expect(user.verdict).to_contain_text("The elements couple, by a model of 19")
    expect(user.page.locator("#coupling-words")).to_contain_text("The model is within")
    user.eventually(lambda: len(user.traces("coupling-plot")["Residual"]["x"]) == 171)
    coupled_db = user.figure("Margin")
    assert abs(coupled_db - uncoupled_db) > 0.3

    user.field("Hold the positions").check()
    expect(user.verdict).to_contain_text("The positions were held")
    user.settle()
    assert user.figure("Margin") > coupled_db + 0.3
    assert user.design()["layout"]["x_wl"] == layout.x_wl.tolist()
    user.upload("Load a solver's far field…", "array.out", solver.run_nec(user.export("nec").decode()).encode())
    expect(user.page.locator("#far-field-words")).to_contain_text("The solver's far field meets")
    user.eventually(lambda: {"CRISA", "Solver", "Difference"} <= set(user.traces("far-field-plot")))
    user.eventually(lambda: "Solver" in user.traces("pattern-plot"))
    assert user.verdict.get_attribute("data-state") == "meets"

    # The solver's run of another array stands for one that the model got wrong.
    other = pattern_deck(solver.spiral(8), 0, 1)
    user.upload("Load a solver's far field…", "array.out", solver.run_nec(other).encode())
    expect(user.verdict).to_contain_text("Misses in the solver")
    user.page.reload()
    user.settle("misses")
    assert "Fails. The solver&#x27;s far field misses the design" in user.export("report").decode()

    user.type("Frequency", 1.2)
    user.settle("error")
    expect(user.verdict).to_contain_text("Frequency is 1.2 GHz, but the coupling is for 1 GHz")
    user.press("Remove the coupling")
    expect(user.page.locator("#far-field-words")).to_be_hidden()
    user.eventually(lambda: "Solver" not in user.traces("pattern-plot"))
    expect(user.verdict).to_contain_text("Uncoupled")


def test_embedded_patterns_are_loaded_rephased_and_asked_for_again_once_they_are_gone(user):
    layout = solver.spiral(16)
    user.open(solver.dipoles(BEAM).uncoupled().to_dict() | {"layout": layout_to_dict(layout)})
    user.rest()
    user.eventually(lambda: "Cross-polar" in user.traces("pattern-plot"))
    output = solver.run_nec(user.download(lambda: user.press("Export NEC deck"))[1].decode()).encode()
    user.upload("Load embedded patterns…", "embedded.out", output)
    expect(user.verdict).to_contain_text("embedded patterns of 16 ports")
    user.rest()
    as_designed_db = user.figure("Margin")
    user.press("Best phases")
    expect(user.verdict).to_contain_text("positions")
    user.rest()
    assert user.figure("Margin") > as_designed_db + 0.3
    user.field("Polarisation").select_option("rhcp")
    expect(user.verdict).to_contain_text("on the RHCP part")
    user.rest()

    saved = user.design()
    user.open(saved | {"embedded": saved["embedded"] | {"sha256": 64 * "0"}})
    user.settle("error")
    expect(user.verdict).to_contain_text("patterns from 'embedded.out' are not loaded")
    user.upload("Load embedded patterns…", "embedded.out", output)
    expect(user.verdict).to_contain_text("embedded patterns of 16 ports")
    user.rest()
