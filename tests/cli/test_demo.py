import pytest
from click.testing import CliRunner

from apnea_edge.cli import demo
from apnea_edge.sim import SCENARIOS, Crib


@pytest.mark.parametrize("broker", ["whichever is here", "amqtt"])
def test_the_demo_shows_what_a_subscriber_receives(monkeypatch, broker):
    monkeypatch.setitem(SCENARIOS, "apnea", lambda: Crib(size=(160, 120), rate_bpm=60).breathes(10))
    if broker == "amqtt":
        monkeypatch.setattr("apnea_edge.cli.common.broker.mosquitto", lambda: None)
    lines = CliRunner().invoke(demo.demo, catch_exceptions=False).output.splitlines()
    assert any(line.startswith("breath ") and '"interval_ms"' in line for line in lines)
    assert lines[-1].split() == ["availability", "offline"]
