import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
from click.testing import CliRunner

from apnea_edge.cli import demo
from apnea_edge.sim import SCENARIOS, Crib
from tools.harness.rig import until
from tools.harness.served import fetch, login


@pytest.mark.parametrize("broker", ["whichever is here", "amqtt"])
def test_the_demo_shows_what_a_subscriber_receives(monkeypatch, broker):
    monkeypatch.setitem(SCENARIOS, "apnea", lambda: Crib(size=(160, 120), rate_bpm=60).breathes(10))
    if broker == "amqtt":
        monkeypatch.setattr("apnea_edge.cli.common.broker.mosquitto", lambda: None)
    lines = CliRunner().invoke(demo.demo, catch_exceptions=False).output.splitlines()
    assert any(line.startswith("breath ") and '"interval_ms"' in line for line in lines)
    assert lines[-1].split() == ["availability", "offline"]


def test_at_a_terminal_the_demo_goes_on_at_the_address_that_it_prints():
    terminal, its_end = os.openpty()
    command = [sys.executable, "-m", "apnea_edge", "demo"]
    with subprocess.Popen(command, stdout=its_end) as process, open(terminal) as lines:
        os.close(its_end)
        try:
            assert "Ctrl-C ends it" in next(lines)
            link = urlsplit(re.search(r"http://\S+", next(lines))[0])
            assert link.hostname == "127.0.0.1"

            def device_id():
                with suppress(ConnectionError):
                    answer = fetch(link.port, "/status.json", login(link.password))
                    return answer.status == 200 and answer.json()["device_id"]

            until(lambda: device_id() == "demo")
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait() == 0
