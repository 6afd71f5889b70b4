"""A user's program, written against the second release. It prints what it finds as JSON."""

import json

import crisa_core as crisa

design = crisa.load_design("design.json")
layout = crisa.load_layout("layout.csv")
report = crisa.check(design, layout)
beam = report.beams[0]
rings = design.replace(geometry=None, keep_out_strips=[], feeds=[], element={"kind": "isotropic"}, conditions={})
taper = crisa.synthesise(rings, elements=40, method="complex", workers=1)
steps = []
again = crisa.synthesise(rings, effort="quick", workers=1, start=taper.layout, progress=steps.append)
pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0], feed=2)
found = {
    "design": [design.conditions.band_percent, len(design.feeds), design.keep_out_strips[0].width_wl],
    "more of it": [design.show_lengths_in == "mm", design.geometry.kind == "free", design.spacing_in_force_wl],
    "layout": [len(layout), layout.feed, abs(layout.x_wl + 1j * layout.y_wl).max(), pair.feed, pair.beams],
    "report": [report.meets, report.margin_db, report.min_directivity_dbi, len(report.conditions)],
    "beam": [abs(beam.tightest_frequency_percent) <= 1, *beam.tightest_steering_deg, report.yield_percent is None],
    "taper": [len(taper.layout), taper.report.margin_db, taper.to_dict()["elements"]],
    "again": [again.report.meets, len(again.layout) <= 40, any(step.best for step in steps)],
}
print(json.dumps({name: [float(each) for each in values] for name, values in found.items()}))
