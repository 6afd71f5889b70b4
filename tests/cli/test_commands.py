import json
import os
import pty
import signal
import subprocess
import sys

import pytest

from crisa_core import load_design
from crisa_core.cli import main
from tests import brute
from tests.designs import DATA, design_data
from tests.programs import PATIENCE_S, ROOT


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "in.json").write_text(data if isinstance(data, str) else json.dumps(data))
        return str(tmp_path / "in.json")

    return save


def test_design_writes_a_layout_that_check_and_brute_force_accept(saved, tmp_path, capsys):
    data, out = design_data(frequency_ghz=20), tmp_path / "new" / "out"
    assert main(["design", saved(data), "--out", str(out), "--elements", "80", "--effort", "quick"]) == 0
    text, report = (out / "layout.csv").read_text(), json.loads((out / "report.json").read_text())
    brute.assert_meets(data, text)
    header, *_, last = (line.split(",") for line in text.splitlines())
    assert header == ["element", "ring", "x_wl", "y_wl", "amplitude", "phase_deg", "x_mm", "y_mm"]
    assert float(last[6]) == pytest.approx(float(last[2]) * 14.9896229, abs=1e-5)
    assert load_design(out / "design.json") == load_design(saved(data))
    capsys.readouterr()
    assert main(["check", saved(data), str(out / "layout.csv"), "--json"]) == 0
    checked = json.loads(capsys.readouterr().out)
    assert (checked["meets"], checked["elements"]) == (True, report["elements"])
    assert checked["beams"][0]["margin_db"] == pytest.approx(brute.judge(data, text)[0], abs=0.01)


def test_check_fails_the_published_layout(capsys):
    assert main(["check", str(ROOT / "crisa_core/presets/flat-top-3deg.json"), str(DATA / "published-578.csv")]) == 1
    assert "Misses with 578 elements. The pattern leaves its mask by 1.67 dB at 65.7°" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.any_layout
def test_an_infeasible_design_exits_with_1_and_still_writes_its_nearest_miss(saved, tmp_path, capsys):
    narrow = design_data({"upper_db": [[25, -16], [90, -16]], "lower_db": [[0, 0]]}, aperture_radius_wl=0.6)
    assert main(["design", saved(narrow), "--out", str(tmp_path), "--method", "complex"]) == 1
    assert "1. Allow a radius of" in capsys.readouterr().out
    assert json.loads((tmp_path / "report.json").read_text())["state"] == "infeasible"
    assert (tmp_path / "layout.csv").exists()


@pytest.mark.parametrize(
    ("content", "more", "words"),
    [
        ("{", [], "not valid JSON"),
        ("[" * 20_000, [], "nests"),
        (" " * 10_000_001, [], "10 MB"),
        (design_data(aperture_radius_wl=float("nan")), [], "aperture_radius_wl"),
        (design_data(), ["--elements", "9999"], "rings hold only"),
        (design_data(), ["--elements", "many"], "--elements"),
        (design_data(), ["--spare-margin-db", "-1"], "spare_margin_db"),
        (design_data(), ["--out", os.devnull], "Cannot write"),
    ],
    ids=range(8),
)
def test_bad_input_exits_with_2_and_one_line(saved, tmp_path, capsys, content, more, words):
    assert main(["design", saved(content), "--out", str(tmp_path / "out"), *more]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not (tmp_path / "out").exists()


def design_command(design_path, out, *flags, python_flags=()):
    return [sys.executable, *python_flags, "-m", "crisa_core.cli", "design", design_path, "--out", out, *flags]


@pytest.mark.slow
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_layout(saved, tmp_path):
    screen, terminal = pty.openpty()
    command = design_command(saved(design_data()), tmp_path, "--effort", "thorough")
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Best so far" not in shown:
            shown += os.read(screen, 1000)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0
    os.close(screen)
    brute.assert_meets(design_data(), (tmp_path / "layout.csv").read_text())
    assert not list(tmp_path.glob(".*"))


@pytest.mark.slow
def test_a_closed_pipe_costs_no_result(saved, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = design_command(saved(design_data()), tmp_path, "--method", "complex", python_flags=["-u"])
    done = subprocess.run(command, cwd=ROOT, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr, (tmp_path / "layout.csv").exists()) == (141, b"", True)
