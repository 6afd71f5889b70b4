"""A user's program, written against the first release. It prints what it finds as JSON."""

import json

import numpy as np

import crisa_core as crisa

design = crisa.load_design("design.json", encoding=None).replace(name="Mine")
layout = crisa.load_layout("layout.csv", frequency_ghz=20, length_unit=None, angle_unit=None, level_unit=None)
report = crisa.check(design, layout)
crisa.save_layout("copy.csv", layout, frequency_ghz=20)
family = crisa.best_source(design, 0, radius_wl=3.0, persist=False)
axis, level_db = crisa.uv_pattern(layout, design.element, beam=0, points=5, extent=0.2)
pair = crisa.Layout(np.array([-0.25, 0.25]), np.zeros(2), np.ones((1, 2)), np.zeros((1, 2)), np.zeros(2, int))
steps = []
result = crisa.synthesise(design, elements=60, effort="quick", method="complex", workers=1, progress=steps.append)
try:
    crisa.parse_design({})
except crisa.InputError as error:
    refused = isinstance(error, ValueError) and issubclass(crisa.SolverError, RuntimeError)
found = {
    "design": [design.geometry is None, design.aperture_radius_wl, design.beams[0].upper_db[1][0], refused],
    "layout": [len(layout), layout.beams, layout.radius_wl, abs(layout.weights(0).sum())],
    "report": [report.meets, report.elements, report.rings, report.margin_db, report.min_directivity_dbi],
    "source": [family.feasible, family.report.min_directivity_dbi, family.source().field(np.arange(3.0)).size],
    "patterns": [*axis, *level_db[2], *crisa.phi_cut(pair, crisa.preset("pencil").element, [0, 30], 0, beam=0)],
    "result": [result.state == "misses", result.rings.elements, result.report.margin_db, steps[-1].fraction <= 1],
}
print(json.dumps({name: [float(each) for each in values] for name, values in found.items()}))
