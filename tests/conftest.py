import pytest
from hypothesis import HealthCheck, settings

from crisa_core.api import sweep, synthesis
from crisa_core.cli import commands
from crisa_core.numerics.workers import one_blas_thread
from tests.programs import WORK_SHARE

pytest.register_assert_rewrite("tests.brute", "tests.designs", "tests.browser.driver")

# A search whose count no test looks at needs only this share of the others' work.
_ANY_LAYOUT_SHARE = 0.05
# Of the 400 random steerings at which a verdict judges builds, with both bits and a scan.
_TABLES_FOR_TRIALS = 8

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def small_searches(request, monkeypatch):
    """Searches have a share of their budget, and one core, since the tests themselves run side by side."""
    if not request.node.get_closest_marker("full_effort"):
        share = WORK_SHARE
        if marker := request.node.get_closest_marker("least_work_share"):
            share = max(share, *marker.args)
        if request.node.get_closest_marker("any_layout"):
            share *= _ANY_LAYOUT_SHARE
        for module in synthesis, sweep, commands:
            monkeypatch.setattr(module, "TUNING", module.TUNING.with_work(share))
        monkeypatch.setattr("crisa_core.analysis.tables._OF_THE_TRIALS", _TABLES_FOR_TRIALS)
    monkeypatch.setattr("crisa_core.numerics.workers.available_cores", lambda: 1)
    with one_blas_thread():
        yield


def pytest_terminal_summary(terminalreporter):
    if skipped := terminalreporter.stats.get("skipped"):
        terminalreporter.section(
            f"{len(skipped)} TESTS WERE SKIPPED: THIS RUN IS INCOMPLETE", sep="!", red=True, bold=True
        )
        for report in skipped:
            terminalreporter.line(f"{report.nodeid}: {report.longrepr[2]}", red=True)
