import re
import tomllib
from contextlib import suppress

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apnea_edge.errors import InputError
from apnea_edge.settings.schema import Settings
from apnea_edge.settings.toml_file import EXAMPLE, MAX_BYTES, check, load, override

TEXT = '# Zoë\'s room\ndevice_id = "nursery"\n\n[alarms]\napnea_s = 18\n'


@pytest.fixture
def loaded(tmp_path):
    def write_and_load(content):
        path = tmp_path / "crib.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path)

    return write_and_load


def flat(table, prefix=""):
    for key, value in table.items():
        yield from flat(value, f"{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def test_the_example_shows_every_setting_with_its_default():
    table = tomllib.loads(re.sub(r"(?m)^#(?=\w)", "", EXAMPLE.read_text()))
    check(table, Settings)
    shown, defaults = dict(flat(table)), dict(flat(msgspec.to_builtins(Settings())))
    assert shown.keys() == defaults.keys()
    assert {name for name in shown if defaults[name] not in (None, shown[name])} == set()
    assert load(EXAMPLE) == Settings()


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_it_reads_the_same_however_it_was_saved(loaded, encoding, newline):
    read = loaded(TEXT.replace("\n", newline).encode(encoding))
    assert (read.device_id, read.alarms.apnea_s) == ("nursery", 18)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[alarms]\napnea = 15", "unknown setting 'alarms.apnea'; did you mean apnea_s?"),
        ("[Alarms]", "did you mean alarms?"),
        ("apnea_s = 15", "apnea_s belongs under [alarms]"),
        ('[camera]\ndevice_id = "a"', "device_id belongs above the first [table]"),
        ("[alarms]\nzzz = 1", "choose from long_pause_s, apnea_s"),
        ("[alarms]\napnea_s = 60", "alarms.apnea_s must be a number from 10 to 20, not 60"),
        ("[alarms]\napnea_s = nan", "must be a number from 10 to 20, not nan"),
        ('[alarms]\napnea_s = "15"', "must be a number from 10 to 20, without quotes"),
        ("[alarms]\napnea_s = 15,5", "line 2: write a number with a point"),
        ("[pins]\nled = 40", "pins.led must be a whole number from 2 to 27 or"),
        ('profile = "baby"', 'profile must be "adult" or "infant"'),
        ("alarms = 3", "alarms must be a [table]"),
        ("[pan_tilt]\nenabled = True", "line 2: write true or false"),
        ("device_id = crib", "line 1: put text between straight quotes"),
        ("device_id: crib", "line 1: write a setting as name = value"),
        ("\ndevice_id = “crib”", "line 2: “ is a curly quote"),
        ('device_id = "crib”\n', "line 1: ” is a curly quote"),
        ("device_id = “crib”".encode("cp1252"), "use straight quotes"),
        ('device_id\xa0= "crib"', "no-break space"),
        ('[mqtt]\npassword = "café"'.encode("cp1252"), "save the file as UTF-8"),
        ('[camera]\nsource = "C:\\Users\\me.mp4"', "between single quotes"),
        ("[alarms]\napnea_s = 15\napnea_s = 16\n", "line 3: this is set twice"),
        (r"{\rtf1\ansi device_id", "Make Plain Text"),
        pytest.param("#" * (MAX_BYTES + 1), "at most 64 KiB", id="long"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_a_mistake_is_named(loaded, content, message):
    with pytest.raises(InputError, match=r"crib\.toml: .*" + re.escape(message)):
        loaded(content)


@pytest.mark.parametrize("line", ["password = 271828", "password = x271828", 'password = "271828'])
def test_no_message_shows_a_password(loaded, line):
    with pytest.raises(InputError) as refusal:
        loaded(f"[mqtt]\n{line}\n")
    assert "271828" not in str(refusal.value)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.toml: no such file"):
        load(tmp_path / "gone.toml")


def test_an_option_overrides_only_its_own_setting(loaded):
    before = loaded('device_id = "a"\n[mqtt]\nurl = "mqtt://old"\npassword = "p"')
    after = override(before, {"mqtt.url": "", "device_id": None})
    assert (after.device_id, after.mqtt.url, after.mqtt.password) == ("a", "", "p")
    with pytest.raises(InputError, match="device_id must be"):
        override(before, {"device_id": "a/b"})


@settings(max_examples=60)
@given(at=st.integers(0, len(TEXT)), junk=st.binary(max_size=4))
def test_damage_never_makes_a_traceback(tmp_path_factory, at, junk):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(TEXT.encode()[:at] + junk + TEXT.encode()[at + 1 :])
    with suppress(InputError):
        assert 10 <= load(path).alarms.apnea_s <= 20
