"""Input past each limit, and junk in every request, is refused before any work."""

import base64
import json
import resource
import subprocess
import sys

import pytest

from crisa_core.io.link import to_link
from pages.jobs.catalogue import TASKS
from tests.designs import FLAT_TOP, design_data
from tests.programs import ROOT

MEMORY_CAP = 2 * 10**9


def oversize_cases():
    """{name: (design file, layout file or None, more arguments, words of the refusal)}. The benchmarks time these."""
    plain, long_bound = design_data(), [[k / 9000, 1] for k in range(400_000)]
    return {
        "radius": (design_data(aperture_radius_wl=1e9), None, [], "limit of 200"),
        "elements": (plain, None, ["--elements", "1000000000"], "limit of 20000"),
        "beams": (design_data(*[FLAT_TOP] * 80_000), None, [], "limit of 8"),
        "points": (
            design_data(FLAT_TOP | {"upper_db": [[round(a, 3), b] for a, b in long_bound]}),
            None,
            [],
            "limit of 500",
        ),
        "file size": (design_data(name="x" * 30_000_000), None, [], "10 MB"),
        "grid": (
            plain | {"geometry": {"kind": "grid", "columns": 512, "rows": 512, "spacing_wl": 0.1}},
            None,
            [],
            "limit of 10000",
        ),
        "layout rows": (plain, "x_wl,y_wl\n" + "1,2\n" * 2_400_000, [], "limit of"),
        "ring counts": (plain, "radius_wl,count\n" + "1,20000\n" * 19_000, [], "limit of 20000"),
        "layout radius": (plain, "x_wl,y_wl\n0,0\n1e6,0", [], "limit of 200"),
    }


def refusal(folder, case):
    """Runs the command under the memory cap."""
    data, layout, more, _ = case
    (folder / "in.json").write_text(json.dumps(data))
    (folder / "in.csv").write_text(layout or "")
    command = (
        ["check", folder / "in.json", folder / "in.csv"] if layout else ["design", folder / "in.json", "--out", folder]
    )
    return lambda: subprocess.run(
        [sys.executable, "-m", "crisa_core.cli", *command, *more],
        cwd=ROOT,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP)),
    )


@pytest.fixture(scope="module")
def cases():
    return oversize_cases()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["radius", "elements", "beams", "points", "file size", "grid", "layout rows", "ring counts", "layout radius"],
)
def test_the_command_refuses_input_past_a_limit(name, cases, tmp_path):
    done = refusal(tmp_path, cases[name])()
    (line,) = done.stderr.splitlines()
    assert (done.returncode, cases[name][3] in line) == (2, True), line


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    from pages.jobs import settings

    settings.CACHE_DIR = tmp_path_factory.mktemp("cache")
    import app

    assert not app.server.debug
    return app.server.test_client()


def dispatch(client, callback, values):
    """Calls a Dash callback as the browser does."""
    outputs = [
        dict(zip(("id", "property"), each.rsplit(".", 1), strict=True))
        for each in callback["output"].strip(".").split("...")
    ]
    inputs = [each | {"value": values(each["id"])} for each in callback["inputs"]]
    body = {
        "output": callback["output"],
        "outputs": outputs if len(outputs) > 1 else outputs[0],
        "inputs": inputs,
        "changedPropIds": [],
    }
    return client.post("/_dash-update-component", json=body)


def server_callbacks(client):
    listed = client.get("/_dash-dependencies").json
    return [
        each for each in listed if not (each["clientside_function"] or each["background"] or "_pages" in each["output"])
    ]


def test_a_job_past_a_limit_is_refused_and_never_ordered(client, cases):
    lookups = [each for each in server_callbacks(client) if "-answer" in each["output"]]
    assert len(lookups) == len(TASKS)
    for callback in lookups:
        request = {"client": "a", "ticket": 1, "payload": {"design": cases["radius"][0]}}
        (answer,) = dispatch(client, callback, lambda _, request=request: request).json["response"].values()
        assert answer["data"]["status"] == "refused"
        assert "limit of 200" in answer["data"]["text"]


@pytest.mark.slow
def test_a_link_or_an_upload_past_a_limit_is_refused(client, cases):
    for name in "radius", "beams", "points", "file size":
        assert cases[name][3] in client.post("/_crisa/open-link", json={"text": to_link(cases[name][0])}).json["error"]
    content = base64.b64encode(cases["ring counts"][1].encode()).decode()
    assert "limit of 20000" in client.post("/_crisa/read-layout", json={"content": content}).json["error"]
    assert (
        client.post("/_crisa/read-layout", data=b"x" * 30_000_000, content_type="application/json").status_code == 413
    )


JUNK = [
    None,
    7,
    "x",
    [],
    [[1]],
    {},
    {"points": 3, "layouts": [1]},
    {"design": design_data(), "layout": {"count": [10**9]}, "pins": [[-1]]},
]


@pytest.mark.parametrize("junk", JUNK, ids=range(len(JUNK)))
def test_junk_in_any_store_or_request_is_no_server_error(client, junk):
    from pages.actions import ACTIONS

    for callback in server_callbacks(client):
        assert dispatch(client, callback, lambda _: junk).status_code < 500, callback["output"]
    fields = "design layout name content text kind numbers bound points pasted mask format units root encoding"
    for action in ACTIONS:
        for body in (
            junk,
            dict.fromkeys(fields.split(), junk),
            dict.fromkeys(fields.split(), junk) | {"design": design_data()},
        ):
            assert client.post(f"/_crisa/{action}", json=body).status_code < 500, action
