"""The real gpiod package, over a stand-in for the part of it that calls the kernel."""

from pathlib import Path
from types import SimpleNamespace

import gpiod
import pytest
from gpiod.line import Bias, Direction, Value

from apnea_edge.devices import gpio
from apnea_edge.diagnostics import pin_checks
from apnea_edge.errors import InputError
from apnea_edge.settings.schema import PinSettings, Settings

CHIPS = {  # some other chip, and the header's
    "Pi 3": ("raspberrypi-exp-gpio", "pinctrl-bcm2835"),
    "Pi 4": ("raspberrypi-exp-gpio", "pinctrl-bcm2711"),
    "Pi 5": ("gpio-brcmstb@107d508500", "pinctrl-rp1"),
}


@pytest.fixture(params=CHIPS)
def lines(tmp_path, monkeypatch, request):
    """What is asked of each line of the header."""
    lines, labels = {}, dict(zip(("gpiochip0", "gpiochip1"), CHIPS[request.param], strict=True))

    class Config:
        def add_line_settings(self, offsets, settings):
            self.offsets, self.settings = offsets, settings

        def set_output_values(self, values): ...

    def chip(path):
        def request_lines(config, consumer, buffer_size):
            assert path.endswith("gpiochip1")
            [pin] = config.offsets
            line = lines[pin] = SimpleNamespace(**config.settings, value=Value.INACTIVE)
            return SimpleNamespace(
                chip_name="gpiochip1",
                offsets=config.offsets,
                get_values=lambda _, values: values.__setitem__(0, line.value),
                set_values=lambda values: setattr(line, "value", values[pin]),
                release=lambda: lines.pop(pin),
            )

        return SimpleNamespace(
            get_info=lambda: SimpleNamespace(label=labels[Path(path).name], num_lines=54),
            get_line_name=lambda offset: None,
            request_lines=request_lines,
            close=lambda: None,
        )

    for name, stand_in in {"Chip": chip, "LineConfig": Config, "LineSettings": dict}.items():
        monkeypatch.setattr(gpiod._ext, name, stand_in)
    for name in labels:
        (tmp_path / name).touch()
    (tmp_path / "model").write_bytes(b"Raspberry Pi 3 Model B Rev 1.2\0")
    monkeypatch.setattr(gpio, "MODEL", tmp_path / "model")
    monkeypatch.setattr(gpio, "DEVICES", tmp_path)
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    return lines


def test_an_output_starts_low_and_a_button_is_pulled_up(lines):
    sounder, button = gpio.open_pin("sounder", 17), gpio.open_pin("button", 22)
    assert (lines[17].direction, lines[17].output_value) == (Direction.OUTPUT.value, 0)
    assert (lines[22].bias, lines[22].active_low) == (Bias.PULL_UP.value, True)
    assert not button.value
    sounder.value, lines[22].value = True, Value.ACTIVE
    assert lines[17].value is Value.ACTIVE and button.value
    sounder.close()
    assert list(lines) == [22]


def test_the_usual_pins_are_taken_only_on_a_pi(lines):
    settings = PinSettings(led="none", button=5)
    assert gpio.wired_pins(settings) == {"sounder": 17, "button": 5}
    assert pin_checks.sounder(Settings()) == "GPIO 17"
    (gpio.DEVICES / "gpiochip1").unlink()
    with pytest.raises(InputError, match="GPIO 17 cannot be opened: no GPIO device"):
        pin_checks.sounder(Settings())
    gpio.MODEL.unlink()
    assert gpio.wired_pins(settings) == {"button": 5}
    assert pin_checks.sounder(Settings()) is None
