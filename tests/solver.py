"""Runs NEC-2, and reads what it prints with none of the product's code. At the end is a design of its dipoles."""

import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from crisa_core import parse_design
from crisa_core.io.columns import Units
from crisa_core.io.coupling_file import read_coupling
from crisa_core.io.exports import export_files
from crisa_core.io.patterns.reader import read_element
from crisa_core.io.sample_array import sample_array
from tests import brute, fields
from tests.designs import design, layout_of
from tests.programs import require

OHMS = 75


@cache
def run_nec(deck):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.nec").write_text(deck)
        subprocess.run([require("nec2c"), "-i", "a.nec", "-o", "a.out"], check=True, cwd=folder)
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


def far_field(text):
    """(θ, φ, total gain in dB)."""
    return np.array([(row[0], row[1], row[4]) for row in _rows(text, "RADIATION PATTERNS")[0]], float).T


def margin_db(beam, text):
    """Of a round mask, on NEC's own samples."""
    theta_deg, _, level_db = far_field(text)
    return brute.margin_db(beam, theta_deg, level_db, level_db)


def polarised_margin_db(data, deck, point):
    """Of a design's first beam, by NEC's run of a deck at an operating point. Lower bounds are on Ludwig's x."""
    beam = data["beams"][0]
    corners_deg = np.unique([angle for angle, _ in beam["upper_db"] + beam["lower_db"] if 0 < angle < 90])
    edges = brute.cones(data, point.shift, corners_deg, np.exp(2j * np.pi * np.arange(180) / 180))
    edges = edges[np.abs(edges) <= 1]
    cards = ["RP 0 91 180 1000 0 0 1 2"]
    cards += [
        f"RP 0 1 1 1000 {np.degrees(np.arcsin(abs(each))):.5f} {np.angle(each, deg=True):.5f} 0 0" for each in edges
    ]
    deck = re.sub(r"RP .*", "\n".join(cards), deck).replace("FR 0 1 0 0 1000 ", f"FR 0 1 0 0 {1000 * point.ratio} ")
    rows = np.array(
        [[*row[:2], *row[-4:]] for table in _rows(run_nec(deck), "RADIATION PATTERNS") for row in table], float
    )
    towards = np.sin(np.radians(rows[:, 0])) * np.exp(1j * np.radians(rows[:, 1]))
    towards[-len(edges) :] = edges
    theta_field, phi_field = (rows[:, [2, 4]] * np.exp(1j * np.radians(rows[:, [3, 5]]))).T
    co, total = fields.co_and_total(theta_field, phi_field, np.angle(np.exp(1j * np.radians(rows[:, 1]))), "x")
    height = np.sqrt(np.maximum(1 - np.abs(towards) ** 2, 0) * (1 - abs(point.shift) ** 2))
    angle_deg = (
        np.degrees(np.arccos(np.minimum((towards * np.conj(point.shift)).real + height, 1))).round(6).clip(max=90)
    )
    return brute.margin_db(beam, angle_deg, *10 * np.log10(np.array([co, total]) + 1e-30))


@cache
def dipole_data():
    """A design whose element is NEC's dipole, coupled as NEC finds the sample array to be."""
    plain = design(frequency_ghz=1, min_spacing_wl=0.55, geometry={"kind": "free"}, conditions={"band_percent": 4})
    decks = export_files("sample", plain, sample_array(plain))
    element = read_element(run_nec(decks["lone-dipole.nec"].decode()).encode(), Units())
    uncoupled = plain.replace(element=element.model_dump())
    ports = run_nec(decks["sample-ports.nec"].decode()).encode()
    coupling = read_coupling(ports, "sample.out", uncoupled, sample_array(plain))
    return uncoupled.replace(coupling=coupling.model_dump(), conditions={}).to_dict()


def dipoles(*beams, **changes):
    return parse_design(dipole_data() | ({"beams": list(beams)} if beams else {}) | changes)


def spiral(count, pitch_wl=0.6, seed=0):
    """Of equal amplitudes and slightly random phases, with no two dipoles touching."""
    index = np.arange(count)
    position_wl = 0.65 * pitch_wl * np.sqrt(index + 0.5) * np.exp(2.39996j * index)
    phases = np.random.default_rng(seed).normal(0, 0.2, count)
    return layout_of(position_wl.real, position_wl.imag, np.exp(1j * phases))
