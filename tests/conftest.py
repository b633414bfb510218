import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A test may skip for want of a system tool, but not in CI, which installs them all."""
    report = yield
    if report.skipped and os.environ.get("APNEA_EDGE_NO_SKIPS"):
        report.outcome = "failed"
    return report
