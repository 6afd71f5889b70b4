import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.brute", "tests.designs", "tests.browser.driver")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_terminal_summary(terminalreporter):
    if skipped := terminalreporter.stats.get("skipped"):
        terminalreporter.section(
            f"{len(skipped)} TESTS WERE SKIPPED: THIS RUN IS INCOMPLETE", sep="!", red=True, bold=True
        )
        for report in skipped:
            terminalreporter.line(f"{report.nodeid}: {report.longrepr[2]}", red=True)
