import shutil

import pytest

from crisa_core.cli import main
from tests.designs import DATA


@pytest.fixture
def crisa(tmp_path, monkeypatch, capsys):
    """Runs a command beside the samples of the verdict, and gives (status, output, errors)."""
    for folder in "verdicts", "false-meets", "outlines":
        shutil.copytree(DATA / folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(command):
        status = main([*command.split(), "--workers", "1"])
        return status, *capsys.readouterr()

    return run
