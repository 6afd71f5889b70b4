"""A search must not settle on the first shape that meets, nor on a poor start."""

from dataclasses import replace

import pytest

from crisa_core import synthesise
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis
from crisa_core.search import request
from crisa_core.search.trial import Outcome, attempt
from tests import brute
from tests.designs import PENCIL, design

# A core in phase with two rings in antiphase meets this with about 65 elements. A wide array needs over 200.
RING_AS_BUILT = design(
    {
        "upper_db": [[0, -11], [2.6, -11], [2.6, 1], [14.7, 1], [14.7, -14], [90, -14]],
        "lower_db": [[6.9, -1], [10.4, -1]],
        "min_directivity_dbi": 15.5,
    },
    aperture_radius_wl=9.8,
    min_spacing_wl=0.58,
    element={"kind": "cosine", "exponent": 1},
    conditions={"errors": {"phase_deg": 3, "amplitude_db": 0.3, "failed_percent": 0.5, "yield_percent": 70}},
)


@pytest.mark.slow
@pytest.mark.full_effort
def test_a_small_shape_is_found_though_a_large_one_meets_first():
    heard = []
    result = synthesise(RING_AS_BUILT, effort="quick", progress=heard.append)
    brute.assert_meets(RING_AS_BUILT.to_dict(), layout_csv(result.layout))
    assert len(result.layout) < 100
    fractions = [step.fraction for step in heard]
    assert fractions == sorted(fractions)
    counts = [len(step.best.layout) for step in heard if step.best]
    assert counts == sorted(counts, reverse=True)


@pytest.mark.slow
def test_a_poor_start_gives_an_early_layout_and_spoils_nothing():
    wanted = design(PENCIL)
    poor = synthesise(wanted, elements=120, effort="quick").layout
    heard = []
    result = synthesise(wanted, effort="quick", start=poor, progress=heard.append)
    assert len(next(step.best.layout for step in heard if step.best)) == len(poor)
    assert all(f"{len(step.best.layout)} elements" in step.message for step in heard[:-1] if step.best)
    assert len(result.layout) <= len(synthesise(wanted, effort="quick").layout) < 0.7 * len(poor)
    brute.assert_meets(wanted.to_dict(), layout_csv(result.layout))


@pytest.mark.parametrize("keep_out_wl", [[], [[0, 0.6]]])
def test_it_ends_when_no_smaller_array_can_exist(keep_out_wl):
    wanted = design({"upper_db": [[0, 10], [90, 10]], "lower_db": [[0, 0]]}, keep_out_wl=keep_out_wl)
    result = synthesise(wanted, effort="quick")
    assert result.report.meets
    assert len(result.layout) <= 2


@pytest.mark.slow
def test_a_long_search_gives_counts_far_below_its_first_restarts_goal_trials_of_their_own(monkeypatch):
    trials, heard = [], []
    monkeypatch.setattr(request, "attempt", lambda trial: trials.append(trial) or attempt(trial))
    wanted = design(PENCIL)
    result = synthesise(wanted, progress=heard.append)
    brute.assert_meets(wanted.to_dict(), layout_csv(result.layout))
    # Each restart has a seed of its own.
    fresh = [trial for trial in trials if trial.move == "fresh"]
    second, lower = ({trial.aim.elements for trial in fresh if trial.geometry.tuning.seed == seed} for seed in (10, 20))
    assert max(lower) < 0.85 * max(second)
    fractions = [step.fraction for step in heard]
    assert fractions == sorted(fractions)


def _after_settling_high(monkeypatch, wanted, tuning, effort, in_restarts):
    """(seed, work) of each trial after a first search that loses every candidate of under 70 elements."""
    later = []

    def steered(trial):
        seed = trial.geometry.tuning.seed
        if seed == 0 and not later:
            outcome = attempt(replace(trial, aim=replace(trial.aim, shrink=False)))
            return Outcome(outcome.work) if outcome.candidate and outcome.candidate.elements < 70 else outcome
        outcome = attempt(trial)
        later.append((seed, outcome.work))
        return in_restarts(seed, outcome) if seed and outcome.candidate else outcome

    monkeypatch.setattr(request, "attempt", steered)
    assert tuned_synthesis(wanted, tuning, effort=effort, workers=1).report.meets
    return later


@pytest.mark.slow
def test_what_a_restart_finds_is_followed_up_though_the_one_below_it_nearly_meets(monkeypatch):
    def nearly(seed, outcome):
        near_miss = replace(outcome.candidate, slack=-0.01, passes=False)
        return Outcome(outcome.work, near_miss) if seed == 20 else outcome

    later = _after_settling_high(monkeypatch, design(PENCIL), TUNING.with_work(0.1), "default", nearly)
    assert list(dict.fromkeys(seed for seed, _ in later)) == [10, 20, 0]
