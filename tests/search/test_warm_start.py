"""Searching on from a layout, and the layouts that the presets ship with."""

import json
import pickle
from dataclasses import replace

import pytest

from crisa_core import InputError, check, load_layout, pipeline, preset, synthesise
from crisa_core.arrays import geometry_of
from crisa_core.arrays.protocol import Candidate
from crisa_core.cli import main
from crisa_core.io.design_file import preset_file, preset_names
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model.tuning import TUNING
from crisa_core.search.entry import Entry
from crisa_core.search.request import Request
from crisa_core.search.scheduler import search
from crisa_core.search.trial import Outcome
from tests import brute
from tests.designs import design, layout_of


def request(geometry, run, effort="quick", **more):
    """`run` stands in for the workers: it takes trials, and gives their outcomes."""
    return Request(geometry, lambda _, trials: run(trials), effort=effort, **more)


def searched(geometry, *arguments, **more):
    """With no restarts, which have tests of their own."""
    geometry = geometry.with_tuning(replace(TUNING, restart_share=0))
    return search(request(geometry, *arguments, **more), [geometry])


def saved(name):
    return layout_from_dict(preset_file(name)["layout"])[0]


def flat_top(tighter_db):
    (beam,) = preset("flat-top-3deg").to_dict()["beams"]
    upper_db = [[angle, level - tighter_db * (level < -3)] for angle, level in beam["upper_db"]]
    return preset("flat-top-3deg").replace(beams=[beam | {"upper_db": upper_db}])


def earth(sidelobe_db):
    (beam,) = preset("earth").to_dict()["beams"]
    return preset("earth").replace(
        beams=[beam | {"upper_db": [*beam["upper_db"][:2], [14, sidelobe_db], [90, sidelobe_db]]}]
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", [*preset_names(), *preset_names("arrays"), *preset_names("maps")])
def test_each_preset_ships_a_layout_that_meets_it(name):
    assert check(preset(name), saved(name)).meets


@pytest.mark.slow
def test_a_looser_mask_never_costs_elements_by_function_or_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.json").write_text(json.dumps(earth(-19.5).to_dict()))
    (tmp_path / "start.csv").write_text(layout_csv(saved("earth")))
    assert main(["design", "in.json", "--start", "start.csv", "--effort", "quick", "--workers", "2"]) == 0
    text = (tmp_path / "out/layout.csv").read_text()
    brute.assert_meets(earth(-19.5).to_dict(), text)
    assert len(brute.read(text)[0]) <= len(saved("earth"))
    assert layout_csv(synthesise(earth(-19.5), effort="quick", start=load_layout("start.csv")).layout) == text


def test_a_tighter_mask_is_met_by_a_few_more_elements_before_any_source_is_solved(monkeypatch):
    class Heard(Exception):
        pass

    def listen(step):
        if step.best:
            raise Heard(step.best.layout)

    monkeypatch.setattr("crisa_core.arrays.rings.geometry.source_ladder", lambda _: pytest.fail("It needed sources."))
    with pytest.raises(Heard) as heard:
        synthesise(earth(-20.3), effort="quick", start=saved("earth"), progress=listen)
    (layout,) = heard.value.args
    brute.assert_meets(earth(-20.3).to_dict(), layout_csv(layout))
    assert len(layout) < 1.1 * len(saved("earth"))


@pytest.mark.parametrize(
    ("wanted", "options", "words"),
    [
        (design(), {}, "start is not made of labelled, even rings"),
        (design(), {"method": "complex"}, "start applies only"),
        (preset("linear-flat-top"), {}, "start applies only"),
    ],
)
def test_a_start_that_cannot_serve_is_refused(wanted, options, words):
    with pytest.raises(InputError, match=words):
        synthesise(wanted, start=layout_of([0.0, 1.0], [0.0, 0.3], [1, 1]), **options)


def test_the_tradeoff_is_worked_out_once_and_only_when_it_is_read(monkeypatch):
    traced = []
    monkeypatch.setattr(pipeline, "trace", lambda _, best, *rest, **more: traced.append(best) or (best,))
    result = pickle.loads(pickle.dumps(synthesise(design(), effort="quick")))
    assert traced == []
    assert [len(each.layout) for each in result.tradeoff + result.tradeoff] == [len(result.layout)] * 2
    assert len(traced) == 1


def seeds_tried(effort, slack, lucky_seed=None):
    """(the seeds of a search's trials, its result). Each trial misses by this slack, but for the lucky one."""
    geometry, seeds = geometry_of(preset("earth")), []
    candidate = replace(geometry.adopt(saved("earth")), slack=slack)
    miss, hit = candidate.judged(earth(-30)), candidate.judged(preset("earth"))

    def run(trials):
        seeds.extend(trial.seed for trial in trials)
        return [Outcome(100, candidate, hit if trial.seed == lucky_seed else miss) for trial in trials]

    return seeds, searched(geometry, run, effort)


@pytest.mark.full_effort
@pytest.mark.parametrize(("slack", "goes_on"), [(-0.01, True), (-0.2, False)])
def test_a_quick_search_that_nearly_meets_makes_every_trial_of_a_default_one(slack, goes_on):
    (usual, _), (quick, _) = seeds_tried("default", slack), seeds_tried("quick", slack)
    assert (quick[-len(usual) :] == usual) == goes_on
    assert (len(quick) >= len(usual)) == goes_on


@pytest.mark.full_effort
def test_a_quick_search_ends_at_the_trial_that_makes_a_default_one_meet():
    usual, _ = seeds_tried("default", -0.01)
    lucky_seed = usual[len(usual) * 3 // 4]
    quick, result = seeds_tried("quick", -0.01, lucky_seed)
    assert result.report.meets
    under_way_at_most = geometry_of(preset("earth")).tuning.trials_under_way[1]
    assert len(quick) - quick.index(lucky_seed) <= under_way_at_most + 1  # and the last polish


@pytest.mark.full_effort
@pytest.mark.parametrize(
    ("name", "slack", "goes_on"), [("europe", -0.01, True), ("europe", -0.2, False), ("earth", -0.01, False)]
)
def test_a_quick_search_persists_while_a_far_smaller_draft_nearly_meets(name, slack, goes_on):
    geometry, spent = geometry_of(preset("earth")), []
    best, other = geometry.adopt(saved("earth")), Candidate(saved(name).as_rings(), slack)

    def run(trials):
        spent.extend(100 for _ in trials)
        return [Outcome(100, other, best.judged(preset("earth")) if len(spent) == 1 else None) for _ in trials]

    searched(geometry, run)
    assert (sum(spent) >= geometry.tuning.persistence) == goes_on


def test_a_start_that_meets_is_a_parent_even_if_every_first_step_is_given_up(monkeypatch):
    geometry, parents = geometry_of(preset("earth")), []

    def run(trials):
        parents.extend(trial.parent for trial in trials)
        assert len(parents) < 1000, "With no member, the search would never end."
        return [Outcome(20) for _ in trials]

    monkeypatch.setattr("crisa_core.search.entry.attempt", lambda _: Outcome(20))
    entry = Entry(request(geometry, run))
    entry.warm_up(saved("earth"), 500)
    entry.run(500)
    result = entry.archive.result()
    assert {each.elements for each in parents if isinstance(each, Candidate)} == {
        len(result.layout),
        len(saved("earth")),
    }


def repaired(wanted, start):
    """The layouts that meet, from only the first steps. No worker is needed for them."""
    heard = []
    geometry = geometry_of(wanted)
    entry = Entry(request(geometry, lambda _: pytest.fail("It needed workers."), progress=heard.append))
    entry.warm_up(start, 250)
    return [step.best for step in heard if step.best]


def test_a_looser_mask_sheds_a_whole_ring_in_the_first_steps():
    best = repaired(earth(-18.5), saved("earth"))[-1]
    brute.assert_meets(earth(-18.5).to_dict(), layout_csv(best.layout))
    assert len(best.layout) < 0.96 * len(saved("earth"))


def test_a_tighter_mask_steps_a_symmetry_up_in_the_first_steps():
    first = repaired(flat_top(0.3), saved("flat-top-3deg"))[0]
    brute.assert_meets(flat_top(0.3).to_dict(), layout_csv(first.layout))
    assert len(first.layout) < 1.1 * len(saved("flat-top-3deg"))
    assert first.rings.count[-2:].tolist() == (saved("flat-top-3deg").as_rings().count[-2:] + 2).tolist()
