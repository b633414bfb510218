import sys

from msgspec.structs import replace

from apnea_edge.devices.board import Board
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts.board import HOLD_S, HealthCheck
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.settings.schema import Settings


def pi(root, celsius=55.3, sagging=False, boot="first"):
    for name, text in {
        "sys/class/thermal/thermal_zone0/temp": round(1000 * celsius),
        "sys/class/hwmon/hwmon0/name": "cpu_thermal",
        "sys/class/hwmon/hwmon1/name": "rpi_volt",
        "sys/class/hwmon/hwmon1/in0_lcrit_alarm": int(sagging),
        "proc/sys/kernel/random/boot_id": boot,
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{text}\n")
    return root


def undervoltage(board):
    reading = board.read()
    return reading.undervoltage_now, reading.undervoltage_since_boot


def test_undervoltage_now_is_told_from_since_boot(tmp_path):
    board = Board(tmp_path, pi(tmp_path))
    assert undervoltage(board) == (False, False)
    pi(tmp_path, sagging=True)
    assert undervoltage(board) == (True, True)
    pi(tmp_path)
    assert undervoltage(board) == (False, True)
    assert undervoltage(Board(tmp_path, tmp_path)) == (False, True)  # a restart of the monitor
    assert undervoltage(Board(tmp_path, pi(tmp_path, boot="second"))) == (False, False)


def test_what_a_computer_cannot_tell_is_unknown_and_not_fine(tmp_path):
    reading = Board(tmp_path / "not/made/yet", tmp_path).read()
    assert reading.temperature_c is reading.undervoltage_now is reading.memory_mb is None
    assert reading.disk_free_mb > 0
    assert sys.platform != "linux" or Board(tmp_path).read().memory_mb > 10


def test_each_fault_raises_system_and_clears_without_flutter(tmp_path):
    clock, said = [0], []
    service = Service(Settings(), tmp_path, Loop(lambda: clock[0]), Pipeline(Settings()))
    service.add_listener(said.append)
    check = HealthCheck(service)
    well = replace(Board(tmp_path, pi(tmp_path)).read(), disk_free_mb=5000)
    ill = replace(Board(tmp_path, pi(tmp_path, 81, sagging=True)).read(), disk_free_mb=0)
    for clock[0], reading in enumerate([well, ill, well, ill, well]):
        check.take(reading)
    assert set(service.faults) == {"heat", "power", "disk"}
    assert [(each.name, each.active) for each in said] == [("system", True)] * 3
    assert service.report("board")["temperature_c"] == 55.3
    clock[0] += HOLD_S
    check.take(well)
    assert not said[-1].active
