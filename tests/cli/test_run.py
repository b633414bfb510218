import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

from apnea_edge.cli.common.console import WAITING_WRITES, Unblocked
from apnea_edge.sim import Crib

RUN = [sys.executable, "-m", "apnea_edge", "run", "--json"]


@contextmanager
def running(*options, **how):
    with subprocess.Popen([*RUN, *map(str, options)], text=True, **how) as process:
        try:
            yield process
        finally:
            process.kill()


def test_killed_on_standby_it_comes_back_watching_and_sigterm_ends_it_cleanly(tmp_path):
    options = ["--source", "sim:breathing", "--state-dir", tmp_path]
    how = {"stdout": subprocess.PIPE, "cwd": tmp_path, "env": os.environ | {"NOTIFY_SOCKET": "sd"}}
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        folder = os.open(tmp_path, os.O_PATH)  # a socket's path must be short
        systemd.bind(f"/proc/self/fd/{folder}/sd")
        os.close(folder)
        systemd.settimeout(90)
        with running(*options, **how):
            assert b"READY=1" in systemd.recv(4096)
            subprocess.run([*RUN[:3], "standby", *map(str, options[2:])], check=True)
            while b"STATUS=standby" not in systemd.recv(4096):
                pass
        with running(*options, **how) as process:
            while b"READY=1" not in systemd.recv(4096):
                pass
            process.send_signal(signal.SIGTERM)
            events = [json.loads(line) for line in process.stdout]
            assert process.wait() == 0
    assert next(each["state"] for each in events if each["type"] == "state") == "standby"
    assert "simulated" in next(each["message"] for each in events if each.get("name") == "system")
    assert events[-1]["type"] == "summary"


def test_a_state_directory_that_cannot_be_written_does_not_stop_it(tmp_path):
    clip = Crib(size=(160, 120)).breathes(1).save(tmp_path / "crib.mkv")
    (tmp_path / "crib.toml").write_text(f"[camera]\nsource = '{clip}'\n")
    options = ["--config", tmp_path / "crib.toml", "--state-dir", clip / "state"]
    with running(*options, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        printed, logged = process.communicate()
    assert process.returncode == 0 and json.loads(printed.splitlines()[-1])["type"] == "summary"
    assert '"name":"system","active":true' in printed and "Traceback" not in logged


def test_a_bad_setting_is_one_line_and_status_2(tmp_path):
    (tmp_path / "crib.toml").write_text("[alarms]\napnea_s = 600\n")
    with running("--config", tmp_path / "crib.toml", stderr=subprocess.PIPE) as process:
        [line] = process.stderr
        assert process.wait() == 2 and "alarms.apnea_s must be" in line


def test_a_pipe_that_nobody_reads_holds_nothing_up_and_gets_whole_lines():
    reading, writing = os.pipe()
    console, line = Unblocked(writing), 99 * b"x" + b"\n"
    for _ in range(3 * WAITING_WRITES):
        console.write(line)
    with open(reading, "rb") as pipe:
        assert {pipe.readline() for _ in range(WAITING_WRITES)} == {line}
    console.close()
    os.close(writing)
