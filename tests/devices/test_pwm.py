"""The real gpiozero Servo over the real back end, down to the kernel's files."""

import pytest

from apnea_edge.devices import pwm
from apnea_edge.devices.pan_tilt import Angles, PanTilt
from apnea_edge.diagnostics import pin_checks
from apnea_edge.errors import InputError
from apnea_edge.settings.schema import PanTiltSettings, Settings


def add_chip(sysfs, number, device):
    chip = sysfs / f"pwmchip{number}"
    for channel in ("pwm0", "pwm1"):
        (chip / channel).mkdir(parents=True)
        for name in ("period", "duty_cycle", "enable"):
            (chip / channel / name).write_text("0\n")
    (sysfs / device).mkdir()
    (chip / "device").symlink_to(sysfs / device)
    return chip


@pytest.fixture
def sysfs(tmp_path, monkeypatch):
    monkeypatch.setattr(pwm, "SYSFS", tmp_path)
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    return tmp_path


@pytest.fixture
def chip(sysfs):
    """A Pi 3's."""
    return add_chip(sysfs, 0, "3f20c000.pwm")


def both(chip, name):
    return [int((chip / channel / name).read_text()) for channel in ("pwm0", "pwm1")]


def test_a_step_of_one_degree_changes_the_pulse(chip):
    servos = PanTilt()
    servos.point(Angles(0, -90))
    assert both(chip, "duty_cycle") == [1_450_000, 500_000]
    servos.point(Angles(1, -89))
    assert both(chip, "duty_cycle") == [1_460_556, 510_556]
    assert both(chip, "period") == [20_000_000] * 2 and both(chip, "enable") == [1, 1]
    servos.rest()
    assert both(chip, "duty_cycle") == [0, 0]
    servos.point(Angles(5, 5))
    servos.close()
    assert both(chip, "duty_cycle") == [0, 0]


def test_no_pulse_is_sent_at_the_start_and_one_left_running_is_stopped(chip, monkeypatch):
    (chip / "pwm0/duty_cycle").write_text("1500000\n")
    written, write = [], pwm.PwmPin._write

    def note(pin, name, value):
        written.append((name, value))
        write(pin, name, value)

    monkeypatch.setattr(pwm.PwmPin, "_write", note)
    PanTilt().close()
    assert written[:3] == [("duty_cycle", 0), ("period", 20_000_000), ("enable", 1)]
    assert {value for name, value in written if name == "duty_cycle"} == {0}


def test_a_channel_is_exported_and_a_missing_overlay_is_named(chip):
    settings = Settings(pan_tilt=PanTiltSettings(enabled=True))
    assert pin_checks.servos(settings) == "GPIO 12 and 13" and pin_checks.servos(Settings()) is None
    (chip / "pwm1").rename(chip / "not-yet")
    with pytest.raises(InputError, match="pwm1"):
        pin_checks.servos(settings)
    assert (chip / "export").read_text() == "1"
    chip.rename(chip.with_name("gone"))
    with pytest.raises(InputError, match="pwm-2chan"):
        pin_checks.servos(settings)


@pytest.mark.parametrize(
    ("other", "header"),
    [("fe20c800.pwm", "fe20c000.pwm"), ("1f0009c000.pwm", "1f00098000.pwm")],
    ids=["a Pi 4's audio jack", "a Pi 5's fan"],
)
def test_a_chip_that_does_not_reach_the_header_is_left_alone(sysfs, other, header):
    first = add_chip(sysfs, 0, other)
    with pytest.raises(OSError, match="pwm-2chan"):
        PanTilt()
    second = add_chip(sysfs, 1, header)
    servos = PanTilt()
    servos.point(Angles(0, 0))
    assert (both(first, "enable"), both(second, "enable")) == ([0, 0], [1, 1])
    servos.close()
