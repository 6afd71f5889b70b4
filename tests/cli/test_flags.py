"""Every flag of every command changes what comes out, or is refused."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from crisa_core.cli import main
from crisa_core.cli.arguments import build_parser
from crisa_core.io.exports import EXPORTS
from tests.designs import design_data, map_data
from tests.fields import dipoles, ffd_file

pytestmark = pytest.mark.any_layout

# Any number of workers gives one result, which is tested with the search.
EXEMPT = {"--help", "--workers"}
SPOT = {"upper_db": [[35, -9], [90, -9]], "lower_db": [[0, 0]]}


def touchstone_of_point_sources():
    """For the layout below. Their mutual impedance is j exp(-j k d) / (k d)."""
    at_wl = np.concatenate([radius * np.exp(2j * np.pi * np.arange(n) / n) for radius, n in ((0.3, 3), (0.85, 7))])
    kd = 2 * np.pi * np.abs(at_wl[:, None] - at_wl) + np.eye(10)
    impedance = np.where(np.eye(10), 1.2, 1j * np.exp(-1j * kd) / kd)
    return "# GHz Z RI R 50\n10 " + "".join(f"{each.real:.6f} {each.imag:.6f}\n" for each in impedance.ravel())


FILES = {
    "in.json": json.dumps(
        design_data(
            SPOT,
            aperture_radius_wl=1.2,
            element={"kind": "cosine", "exponent": 1},
            conditions={"band_percent": 2},
            frequency_ghz=10,
            show_lengths_in="mm",
        )
    ),
    "map.json": json.dumps(map_data()),
    "in.csv": "radius_wl,count,phase_deg\n0.3,3,0\n0.85,7,17\n",
    "element.csv": "theta_deg,gain_db\n" + "".join(f"{theta},{-theta / 5}\n" for theta in range(0, 91, 5)),
    "in.s10p": touchstone_of_point_sources(),
    **{f"patterns/port{port:02}.ffd": ffd_file(dipoles(), 10, frequency_ghz=10) for port in range(1, 11)},
    "mask.csv": "theta_deg,upper_db,lower_db\n0,3,0\n2,3,0\n40,3,\n40,-8,\n90,-8,\n",
}
COMMANDS = {
    "design": ["design", "in.json", "--method", "complex", "--date", "2026-01-01"],
    "sweep": ["sweep", "in.json", "--vary", "aperture_radius_wl=1.2", "--effort", "quick"],
    "check": ["check", "in.json", "in.csv"],
    "budget": ["budget", "in.json", "in.csv"],
    "export": ["export", "in.json", "in.csv", "--format", "csv", "design"],
}


def values_for(action, rng):
    """A value in the usual range, or the last of the choices."""
    flag = action.option_strings[-1]
    named = {"--element-file": "element.csv", "--mask-file": "mask.csv", "--start": "in.csv", "--out": "elsewhere"}
    named |= {"--region-file": "mask.csv", "--method": "refined", "--format": "rings"}
    named |= {"--coupling-file": "in.s10p", "--coupling-layout": "in.csv", "--far-field": "element.csv"}
    named |= {"--date": "2001-02-03", "--embedded-file": "patterns", "--vary": "min_spacing_wl=0.6"}
    ranges = {"--element-diameter-wl": (0.6, 0.8), "--position-error-wl": (0.01, 0.05), "--frequency-ghz": (20, 30)}
    if action.nargs == 0:
        return []
    if flag in named or action.choices:
        return [named.get(flag) or list(action.choices)[-1]]
    if action.type is int:
        return [str(rng.integers(3, 6))]
    return [f"{rng.uniform(*ranges.get(flag, (1, 2))):.3f}"] * (action.nargs or 1)


def flags_of(command):
    (choices,) = build_parser()._subparsers._group_actions
    actions = choices.choices[command]._actions
    return [each for each in actions if each.option_strings and each.option_strings[-1] not in EXEMPT]


@pytest.fixture
def outcome(tmp_path, monkeypatch, capsys):
    """Gives all that a command prints and writes, with its status first."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)

    def run(*arguments):
        shutil.rmtree("out", ignore_errors=True)
        status = main([*arguments, "--workers", "1"])
        return status, *capsys.readouterr(), {path.name: path.read_bytes() for path in Path().glob("out/*")}

    return run


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_changes_the_outcome_or_is_refused(outcome, command):
    rng = np.random.default_rng(24)
    plain = outcome(*COMMANDS[command])
    assert plain[0] in (0, 1)
    for action in flags_of(command):
        flag = action.option_strings[-1]
        status, _, errors, _ = flagged = outcome(*COMMANDS[command], flag, *values_for(action, rng))
        assert flagged != plain, flag
        if status == 2:
            assert errors.count("\n") == 1, flag
            assert flag.strip("-") in errors, flag


@pytest.mark.parametrize("flags", [["--steer-deg", "12", "40"], ["--bits", "2"]])
@pytest.mark.parametrize("name", EXPORTS)
def test_each_format_takes_the_steering_and_the_bits_or_refuses_them(outcome, name, flags):
    command = ["export", "map.json" if EXPORTS[name].needs_orbit else "in.json", "in.csv", "--format", name]
    status, _, errors, files = outcome(*command, *flags)
    if status == 2:
        assert flags[0] in errors or "export the layout CSV instead" in errors
    else:
        assert files != outcome(*command)[3]


def test_the_count_and_the_seed_of_builds_act_once_there_are_errors(outcome):
    erring = [*COMMANDS["check"], "--phase-error-deg", "20"]
    outputs = {outcome(*erring, *flags)[1] for flags in ([], ["--trials", "50"], ["--seed", "1"])}
    assert len(outputs) == 3
