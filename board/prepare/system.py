"""The file's [system] table: hostname, time zone, Wi-Fi and SSH keys.

It stands or falls apart from the monitor's settings, so that a slip in those cannot lock anyone
out of the Pi.
"""

import base64
import hashlib
import re
import zoneinfo
from pathlib import Path
from typing import Annotated

import tomli_w
from msgspec import Meta, field

from apnea_edge.errors import InputError
from apnea_edge.settings import toml_file
from apnea_edge.settings.schema import Section
from apnea_edge.settings.toml_file import Table

from .places import FILE, Places, read_settings, write

LAST_GOOD = "last-good-system.toml"
ZONES = Path("/usr/share/zoneinfo")

Hostname = Annotated[
    str,
    Meta(
        pattern=r"\A[A-Za-z0-9]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?\Z",
        description="letters, digits and hyphens in quotes, at most 63",
    ),
]
Country = Annotated[
    str, Meta(pattern=r"\A([A-Za-z]{2})?\Z", description='two letters in quotes, such as "GB"')
]


class System(Section, frozen=True):
    hostname: Hostname = "apnea-edge"
    time_zone: str = "UTC"
    wifi_name: str = ""
    wifi_password: str = ""  # empty for an open network
    wifi_country: Country = ""
    ssh_key: str = ""  # one public key a line


class _File(Section, frozen=True):
    system: System = field(default_factory=System)


def prepare(places: Places) -> None:
    system = _choose(places)
    folder = places.run / "system"
    write(folder / "hostname", f"{system.hostname.lower()}\n", 0o644)
    write(folder / "authorized_keys", "".join(f"{key}\n" for key in _keys(system)), 0o644)
    write(folder / "wpa_supplicant.conf", _supplicant(system))
    (folder / "localtime").unlink(missing_ok=True)
    (folder / "localtime").symlink_to(ZONES / system.time_zone)


def _choose(places: Places) -> System:
    try:
        table = read_settings(places.folder / FILE)
    except InputError:
        places.fault("network", None)  # the monitor's half tells of a file that cannot be read
        return _fallback(places)[0]
    try:
        system = _check(table)
    except InputError as error:
        system, using = _fallback(places)
        places.fault("network", f"{FILE}: {error}; [system] keeps {using}")
        return system
    places.fault("network", None)
    places.keep(LAST_GOOD, tomli_w.dumps({"system": table.get("system", {})}))
    return system


def _fallback(places: Places) -> tuple[System, str]:
    try:
        return _check(read_settings(places.kept / LAST_GOOD)), "its last good settings"
    except InputError:
        return System(), "its defaults"


def _check(table: Table) -> System:
    system = toml_file.check({"system": table.get("system", {})}, _File).system
    if len(system.wifi_name.encode()) > 32:
        raise InputError("system.wifi_name may be at most 32 bytes long")
    if system.wifi_password and not system.wifi_name:
        raise InputError("system.wifi_password is set, but system.wifi_name is not")
    if system.wifi_password and not (
        _is_raw_key(system.wifi_password) or 8 <= len(system.wifi_password.encode()) <= 63
    ):
        raise InputError("system.wifi_password must be 8 to 63 characters long")
    try:
        zoneinfo.ZoneInfo(system.time_zone)
    except (KeyError, OSError, ValueError):
        raise InputError('system.time_zone must be a name such as "Europe/London"') from None
    if not all(map(_is_public_key, _keys(system))):
        raise InputError(
            "system.ssh_key must be the whole line of a .pub file, such as ssh-ed25519 …"
        )
    return system


def _keys(system: System) -> list[str]:
    return [line.strip() for line in system.ssh_key.splitlines() if line.strip()]


def _is_public_key(line: str) -> bool:
    """A key is strings that each follow their length, the first its kind. A cut one is not."""
    kind, encoded, *_ = [*line.split(), ""]
    try:
        rest = base64.b64decode(encoded, validate=True)
    except ValueError:
        return False
    strings = []
    while len(rest) >= (end := 4 + int.from_bytes(rest[:4])):
        strings.append(rest[4:end])
        rest = rest[end:]
    return not rest and len(strings) > 1 and strings[0] == kind.encode()


def _is_raw_key(password: str) -> bool:
    return bool(re.fullmatch(r"[0-9A-Fa-f]{64}", password))


def _supplicant(system: System) -> str:
    """The name and the key go in as hexadecimal, so that no character in them needs quoting."""
    if not system.wifi_name:
        return ""
    name, password = system.wifi_name.encode(), system.wifi_password
    if not password:
        security = "key_mgmt=NONE"
    elif _is_raw_key(password):
        security = f"psk={password}"
    else:  # IEEE 802.11i's mapping from a passphrase to a key
        security = f"psk={hashlib.pbkdf2_hmac('sha1', password.encode(), name, 4096, 32).hex()}"
    country = f"country={system.wifi_country.upper()}\n" if system.wifi_country else ""
    return f"{country}network={{\n\tssid={name.hex()}\n\tscan_ssid=1\n\t{security}\n}}\n"
