"""The wheel and the git URL, installed outside the checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from tests import brute
from tests.browser.driver import User
from tests.designs import design_data
from tests.programs import ROOT, require, web_server

pytestmark = pytest.mark.slow

# As on Windows: no gunicorn, and processes that are spawned.
WITHOUT_GUNICORN = "import sys; sys.modules['gunicorn'] = None; from crisa_web.pages.serve import main; main()"
SMALL = design_data({"upper_db": [[30, -13], [90, -13]], "lower_db": [[0, 0]]}, aperture_radius_wl=1.5)


def run(*command, cwd):
    subprocess.run([str(part) for part in command], cwd=cwd, check=True)


def install(origin, folder):
    """A new environment that holds the product, and borrows its dependencies from this one."""
    source, env = folder / "source", folder / "env"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    if origin == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
        (target,) = source.glob("dist/*.whl")
        with zipfile.ZipFile(target) as wheel:
            assert {name.split("/")[0] for name in wheel.namelist() if "dist-info" not in name} == {
                "crisa_core",
                "crisa_web",
            }
    else:
        git = [
            require("git"),
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "commit.gpgsign=false",
        ]
        for step in ["init", "-q"], ["add", "."], ["commit", "-qm", "all"]:
            run(*git, *step, cwd=source)
        target = f"git+{source.as_uri()}"
    venv.create(env, symlinks=True)
    next(env.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(env / "bin/python", "-m", "pip", "install", "-q", "--no-index", "--no-build-isolation", target, cwd=folder)
    shutil.rmtree(source)
    return env / "bin"


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_both_commands_do_the_main_job(origin, browser, tmp_path):
    scripts = install(origin, tmp_path)
    (tmp_path / "in.json").write_text(json.dumps(SMALL))
    run(scripts / "crisa", "design", "in.json", "--out", "out", "--method", "complex", cwd=tmp_path)
    layout = (tmp_path / "out/layout.csv").read_text()
    brute.assert_meets(SMALL, layout)
    command = [scripts / "crisa-web"] if origin == "wheel" else [scripts / "python", "-c", WITHOUT_GUNICORN]
    with web_server(
        tmp_path / "cache", command, cwd=tmp_path, CRISA_START_METHOD="fork" if origin == "wheel" else "spawn"
    ) as server:
        user = User(browser, server.url)
        user.open(SMALL)
        user.settle()
        brute.assert_meets(SMALL, user.csv())
        user.leave()
