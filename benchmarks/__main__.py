"""python -m benchmarks [SECTION ...]"""

import argparse
from collections.abc import Callable

from . import (
    advice,
    audit,
    browser,
    comparisons,
    conditions,
    coupled,
    edits,
    features,
    figures,
    first_visit,
    flips,
    hardware,
    kernels,
    lost_shapes,
    map_files,
    maps,
    mixed,
    only_just,
    pictures,
    scale,
    search,
    spots,
    studies,
)

SECTIONS: dict[str, Callable[[], None]] = {
    "cases": search.cases,
    "tapers": search.tapers,
    "sources": kernels.sources,
    "uv": kernels.uv,
    "thorough": search.thorough,
    "generated": search.generated,
    "audit": audit.audit,
    "lost-shapes": lost_shapes.cases,
    "flips": flips.columns,
    "conditions": conditions.cases,
    "generated-conditions": conditions.generated,
    "only-just": only_just.audit,
    "edits": edits.edits,
    "hardware": hardware.cases,
    "free-steps": hardware.steps,
    "generated-hardware": hardware.generated,
    "mixed": mixed.cases,
    "generated-mixed": mixed.generated,
    "coupled": coupled.cases,
    "maps": maps.cases,
    "generated-maps": maps.generated,
    "map-files": map_files.growth,
    "spots": spots.growth,
    "sweeps": studies.sweeps,
    "lattices": studies.lattices,
    "features": features.times,
    "map-drags": browser.map_latency,
    "advice": advice.offers,
    "pictures": pictures.take,
    "figures": figures.draw,
    "presets": edits.presets,
    "ablation": comparisons.ablation,
    "release": comparisons.release,
    "browser": browser.latency,
    "first-visit": first_visit.visits,
    "team": browser.team,
    "patterns": kernels.patterns,
    "limits": kernels.limits,
    "growth": scale.growth,
    "edges": scale.edges,
}
USUAL = ["cases", "tapers", "sources", "uv"]

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument(
    "sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}; default: {' '.join(USUAL)}"
)
for name in parser.parse_args().sections or USUAL:
    print(f"\n## {name}\n", flush=True)
    SECTIONS.get(name, lambda: parser.error("unknown section"))()
