import socket
from contextlib import suppress
from types import SimpleNamespace

import pytest

from apnea_edge.monitor.parts import watchdog
from tools.harness.rig import Rig


@pytest.fixture
def heard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as systemd:
        systemd.bind("notify")

        def lines():
            said = []
            with suppress(BlockingIOError):
                while True:
                    said += systemd.recv(4096).decode().split("\n")
            return said

        yield lines


def test_the_watchdog_is_fed_only_while_the_pipeline_decides(heard, tmp_path):
    rig = Rig(tmp_path)
    watchdog.attach(rig.service)
    assert heard() == []
    rig.wait(3)
    said = heard()
    assert said.count("READY=1") == 1 and said.count("WATCHDOG=1") >= 3
    rig.wait(3)
    assert heard()[-1] == "STATUS=blind, camera"
    rig.service.pipeline.idle = lambda t: []  # the loop turns, but nothing is decided
    rig.wait(1)
    heard()
    rig.wait(3)
    rig.service.resources.close()
    assert heard() == ["STOPPING=1"]


def test_the_watchdog_starves_without_the_sounder(heard, tmp_path):
    rig = Rig(tmp_path)
    watchdog.attach(rig.service)
    rig.service.use_sounder(SimpleNamespace(is_running=lambda: rig.now < 2))
    rig.wait(2)
    assert "WATCHDOG=1" in heard()
    rig.wait(3)
    assert heard() == []


def test_a_systemd_that_does_not_read_holds_nothing_up(heard, tmp_path, monkeypatch):
    monkeypatch.setattr(watchdog, "FEED_S", 0.1)
    rig = Rig(tmp_path)
    watchdog.attach(rig.service)
    rig.wait(90)  # more messages than a socket holds
    assert rig.service.pipeline.t > 89 and "WATCHDOG=1" in heard()
