"""Chooses the monitor's settings: the file's, else the last good ones, else the defaults.

Settings are good once the monitor has started on them. Some faults show only then, such as a
certificate that is not there, so settings on which it fails to start are passed over next time.
"""

import hashlib
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import tomli_w

from apnea_edge.errors import InputError
from apnea_edge.settings import toml_file
from apnea_edge.settings.schema import Settings
from apnea_edge.settings.toml_file import Table

from .places import FILE, REASON_FILE, Places, read, read_settings, writable, write

CHOSEN = "settings.toml"
LAST_GOOD = "last-good.toml"
STARTING = "starting"  # names the settings being tried, until the monitor is up
CERTIFICATE = "broker-ca.pem"
MAX_CERTIFICATE_BYTES = 1 << 20
LIVE_SOURCES = ("picamera", "/dev/", "rtsp://", "rtsps://", "http://", "https://")


def prepare(places: Places) -> None:
    try:
        text, fault = _usable(places, places.folder / FILE), None
    except InputError as error:
        try:
            text, using = _usable(places, places.kept / LAST_GOOD), "the last good settings"
        except InputError:
            text, using = tomli_w.dumps({"device_id": _device_id(places)}), "the defaults"
            if _refusal(places, text).exists():  # no settings are to blame, so try all again
                for refusal in places.run.glob("refused/*"):
                    refusal.unlink()
                return prepare(places)
        fault = f"{places.in_words(error)}; running on {using}"
    write(places.run / CHOSEN, text, 0o400, places.user)
    write(places.run / STARTING, text)
    places.fault("settings", fault)
    return _leave_reasons(places)


def started(places: Places) -> None:
    (places.run / STARTING).unlink(missing_ok=True)
    if (places.run / "faults/settings").exists():
        return
    table = toml_file.read(places.run / CHOSEN)
    # Falling back on a simulation or a recording would report breaths that nobody took.
    if not table.get("camera", {}).get("source", "picamera").lower().startswith(LIVE_SOURCES):
        del table["camera"]["source"]
    if table.get("mqtt", {}).get("ca_file") == str(places.run / CERTIFICATE):
        places.keep(CERTIFICATE, read(places.run / CERTIFICATE))
        table["mqtt"]["ca_file"] = CERTIFICATE
    places.keep(LAST_GOOD, tomli_w.dumps(table))


def failed(places: Places, reason: str) -> None:
    """The monitor ended with an error. If it had been up, its settings are not to blame."""
    if text := read(places.run / STARTING):
        write(_refusal(places, text), reason or "the monitor could not start on it")


def last_words(invocation: str) -> str:
    """The one line with which `run` refuses bad input."""
    subprocess.run(["journalctl", "--sync"], check=False)
    query = ["journalctl", "--output=cat", "--lines=20", f"_SYSTEMD_INVOCATION_ID={invocation}"]
    lines = subprocess.run(query, capture_output=True, text=True, check=False).stdout.splitlines()
    said = [line.removeprefix("apnea-edge: ") for line in lines if line.startswith("apnea-edge: ")]
    return said[-1] if said and not said[-1].startswith("warning: ") else ""


def _usable(places: Places, path: Path) -> str:
    table = read_settings(path)
    table.pop("system", None)
    settings = toml_file.check(table, Settings, f"{path}: ")
    if "device_id" not in table:
        table["device_id"] = _device_id(places)
    if settings.mqtt.ca_file:
        _hand_over_certificate(places, table, path)
    text = tomli_w.dumps(table)
    if reason := read(_refusal(places, text)):
        raise InputError(f"{path}: {reason}")
    return text


def _hand_over_certificate(places: Places, table: Table, path: Path) -> None:
    """It may lie beside the file, where only root can read."""
    name = table["mqtt"]["ca_file"]
    try:
        with (path.parent / name).open("rb") as file:
            certificate = file.read(MAX_CERTIFICATE_BYTES)
    except (OSError, ValueError):
        raise InputError(f"{path}: mqtt.ca_file: cannot read {name!r}") from None
    write(places.run / CERTIFICATE, certificate, 0o400, places.user)
    table["mqtt"]["ca_file"] = str(places.run / CERTIFICATE)


def _refusal(places: Places, text: str) -> Path:
    return places.run / "refused" / hashlib.sha256(text.encode()).hexdigest()


def _device_id(places: Places) -> str:
    """Made from the Pi's serial number, so that the hub knows it again on a new card."""
    kept = read(places.kept / "device-id")
    with suppress(InputError):
        return toml_file.check({"device_id": kept}, Settings).device_id
    seed = read(places.serial_number).strip("0\0").encode() or os.urandom(16)
    made = f"crib-{hashlib.sha256(seed).hexdigest()[:6]}"
    places.keep("device-id", made)
    return made


def _leave_reasons(places: Places) -> None:
    """Beside the file, for a parent who can reach the card but not the Pi."""
    reasons = [read(places.run / "faults" / name) for name in ("settings", "network", "card")]
    text, path = "".join(f"{each}\r\n" for each in reasons if each), places.folder / REASON_FILE
    if read(path) == text:
        return
    try:
        with writable(places.folder):
            if text:
                write(path, text)
            else:
                path.unlink()
    except OSError as error:
        print(f"cannot update {path}: {error.strerror}", file=sys.stderr)
