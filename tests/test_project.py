"""The shape of the project itself."""

import ast
import dataclasses
import doctest
import re
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest

import crisa_core
from crisa_core.model.tuning import Tuning
from tests.programs import ROOT

# A module may import from its own layer and from those after it.
LAYERS = [
    "app",
    "pages.worker",
    "pages.serve pages.site pages.web_worker pages.first_screen pages.scripts",
    "pages.design_page pages.compare_page pages.check_page pages.alternatives_page pages.arrays_page pages.actions",
    "pages.map_page pages.map_actions pages.coupling_actions",
    "pages.uploads",
    "pages.components",
    "pages.figures",
    "pages.jobs",
    "pages.view pages.stores pages.browser pages.hosts pages.docs",
    "pages.services",
    "crisa_core",
    "crisa_core.cli",
    "crisa_core.api",
    "crisa_core.figures",
    "crisa_core.studies",
    "crisa_core.pipeline",
    "crisa_core.options crisa_core.search",
    "crisa_core.io",
    "crisa_core.arrays",
    "crisa_core.sources",
    "crisa_core.refine",
    "crisa_core.analysis",
    "crisa_core.requirements",
    "crisa_core.numerics",
    "crisa_core.model crisa_core.version",
]
SOURCES = [ROOT / "app.py", *sorted(ROOT.glob("pages/**/*.py")), *sorted(ROOT.glob("crisa_core/**/*.py"))]


def layer(module):
    matches = [
        (len(name), depth)
        for depth, names in enumerate(LAYERS)
        for name in names.split()
        if f"{module}.".startswith(f"{name}.")
    ]
    return max(matches)[1] if matches else None


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    wrong = []
    for path in SOURCES:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        assert layer(module) is not None or module == "pages", f"{module} has no layer"
        wrong += [(module, name) for name in imports(path) if layer(name) is not None and layer(name) < layer(module)]
    assert wrong == []


def test_the_core_knows_nothing_of_the_web():
    used = {name.split(".")[0] for path in ROOT.glob("crisa_core/**/*.py") for name in imports(path)}
    assert "numpy" in used
    assert not used & {"dash", "flask", "flask_caching", "pages"}
    script = "import sys, crisa_core.cli; print(sorted({'plotly', 'dash'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout == "[]\n"


def test_the_app_has_one_door_to_the_core_and_the_search_knows_no_geometry():
    of_the_core = re.compile(r"crisa_core(?!\.figures)")
    doors = {path.name for path in ROOT.glob("pages/**/*.py") for name in imports(path) if of_the_core.match(name)}
    assert doors == {"services.py"}
    used = {name for path in ROOT.glob("crisa_core/search/*.py") for name in imports(path)}
    assert {name.split(".")[2] for name in used if name.startswith("crisa_core.arrays")} == {"protocol"}


KIND_FLAGS = {"is_line", "is_fixed", "is_circular", "in_rings", "is_round", "is_two_sided", "is_separable", "mask_kind"}
KIND_FIELDS = {"geometry", "mask_y", "steer_deg", "notches"}
KINDS = {"Linear", "Grid", "Positions", "SparseLinear", "Free", "InRings", "LineBasis", "CUT", "DISC", "dimensions"}


def kind_tests(path):
    """The lines that read a flag of a geometry or a mask, branch on one of its fields, or compare its class."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Attribute) and node.attr in KIND_FLAGS:
            yield node.lineno
        is_comparison = isinstance(node, ast.Compare) or ast.unparse(getattr(node, "func", ast.Pass())) == "isinstance"
        if is_comparison and KINDS & set(re.findall(r"\w+", ast.unparse(node))):
            yield node.lineno
        tested = [getattr(node, "test", None), *(node.values if isinstance(node, ast.BoolOp) else [])]
        tested.append(node.left if isinstance(node, ast.Compare) else None)
        for each in filter(None, tested):
            field = re.fullmatch(r"(?:not )?(?!arguments|request)[\w.\[\]]+\.(\w+)(?:\.kind)?", ast.unparse(each))
            if field and field[1] in KIND_FIELDS:
                yield each.lineno


def test_the_kind_of_a_geometry_or_a_mask_is_seldom_asked_outside_its_own_folders():
    outside = [path for path in SOURCES if not {"arrays", "model"} & set(path.relative_to(ROOT).parts)]
    places = {f"{path.relative_to(ROOT)}:{line}" for path in outside for line in kind_tests(path)}
    assert len(places) <= 10, sorted(places)
    assert len(set(kind_tests(ROOT / "crisa_core/model/design.py"))) > 10


ASKED = {"has_regions", "may_mix", "is_mixed", "as_mix", "needs_own_phases"}
ASKED_IF_TESTED = {"regions", "footprint", "mix", "coupling"}
# Each of these is about one kind of requirement or of hardware, or is the one place that chooses among them.
PARTS = (
    "crisa_core/model/ crisa_core/arrays/ crisa_core/requirements/earth/ crisa_core/requirements/hardware/ "
    "crisa_core/requirements/cases.py crisa_core/analysis/checks/ crisa_core/analysis/radiator.py "
    "crisa_core/analysis/regions.py crisa_core/analysis/pair_power.py pages/map_actions.py"
)


def questions(path):
    """The lines that ask whether there are regions, a mix or coupling."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Attribute) and node.attr in ASKED:
            yield node.lineno
        if isinstance(node, ast.Call) and re.fullmatch(
            r"isinstance\(.*\b(Mix|Coupled|MixedFeeds)\b.*", ast.unparse(node)
        ):
            yield node.lineno
        tested = [getattr(node, "test", None), getattr(node, "left", None), *getattr(node, "ifs", [])]
        tested += node.values if isinstance(node, ast.BoolOp) else [getattr(node, "operand", None)]
        yield from (each.lineno for each in tested if isinstance(each, ast.Attribute) and each.attr in ASKED_IF_TESTED)


def test_regions_a_mix_and_coupling_are_seldom_asked_about_outside_their_own_parts():
    outside = [path for path in SOURCES if not path.relative_to(ROOT).as_posix().startswith(tuple(PARTS.split()))]
    places = {f"{path.relative_to(ROOT)}:{line}" for path in outside for line in questions(path)}
    assert len(places) <= 10, " ".join(sorted(places))
    assert len(set(questions(ROOT / "crisa_core/model/design.py"))) > 5


def test_the_benchmarks_page_says_what_each_tuning_field_is_worth():
    page = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
    names = [field.name for field in dataclasses.fields(Tuning)]
    assert len(names) <= 25
    assert [name for name in names if f"| `{name}` |" not in page] == []


@pytest.mark.parametrize("name", sorted(set(crisa_core.__all__) - {"__version__"}))
def test_a_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    named = getattr(crisa_core, name)
    assert isinstance(named, type) or ("Parameters" in named.__doc__ and "Returns" in named.__doc__)
    example = doctest.DocTestParser().get_doctest(named.__doc__, {"crisa": crisa_core}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


def test_the_public_names_stay():
    promised = (
        "Design InputError Layout Report Result SolverError Sweep __version__ best_source check cover_with_spots "
        "load_design load_layout load_result parse_design phi_cut preset save_layout sweep synthesise uv_pattern "
        "with_embedded with_template"
    )
    assert sorted(crisa_core.__all__) == promised.split()


@pytest.mark.parametrize(("file", "extras"), [("requirements.txt", False), ("tests/requirements.txt", True)])
def test_requirements_pin_what_the_project_declares(file, extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = (
        [each for group in project["optional-dependencies"].values() for each in group]
        if extras
        else project["dependencies"]
    )
    pinned = re.findall(r"^([\w-]+)(?:\[\w+\])?==", (ROOT / file).read_text(), re.MULTILINE)
    assert sorted(pinned) == sorted(re.match(r"[\w-]+", each)[0] for each in declared)
