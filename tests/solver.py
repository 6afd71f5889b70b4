"""Runs NEC-2, and reads what it prints with none of the product's code."""

import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from tests import brute
from tests.programs import need

OHMS = 75


@cache
def run_nec(deck):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.nec").write_text(deck)
        subprocess.run([need("nec2c"), "-i", "a.nec", "-o", "a.out"], check=True, cwd=folder)
        return Path(folder, "a.out").read_text()


def _rows(text, title):
    """The numbers of the table under each such title."""
    tables = []
    for part in text.split(title)[1:]:
        table = re.search(r"(?:^ +-?\d.*\n)+", part, re.MULTILINE)[0]
        tables.append([re.findall(r"-?\d*\.?\d+(?:E[-+]\d+)?", line) for line in table.splitlines()])
    return tables


def reflections(text):
    """At each source of a run. The impedance that NEC prints has the source's own in it."""
    impedance = np.array([complex(float(row[6]), float(row[7])) for row in _rows(text, "ANTENNA INPUT PARAMETERS")[0]])
    return 1 - 2 * OHMS / impedance


def scattering(text):
    """From a run that drives each port in turn, with 1 V."""
    tables = _rows(text, "CURRENTS AND LOCATION")
    currents = np.array([[complex(float(row[6]), float(row[7])) for row in table[3::7]] for table in tables])
    return np.eye(len(tables)) - 2 * OHMS * currents.T


def touchstone(matrices_by_ghz):
    lines = [f"# GHz S RI R {OHMS}"]
    for frequency_ghz, matrix in matrices_by_ghz.items():
        rows = [[f"{each.real:.7e} {each.imag:.7e}" for each in row] for row in matrix]
        parts = [" ".join(row[at : at + 4]) for row in rows for at in range(0, len(row), 4)]
        lines.append(f"{frequency_ghz} " + "\n ".join(parts))
    return "\n".join(lines) + "\n"


def margin_db(beam, text):
    """Of a round mask, on NEC's own samples."""
    theta_deg, level_db = np.array([(row[0], row[4]) for row in _rows(text, "RADIATION PATTERNS")[0]], float).T
    return brute.margin_db(beam, theta_deg, level_db, level_db)
