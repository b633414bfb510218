"""Takes the secrets out of settings and logs, before they are shown or sent for help."""

import re
from typing import Any

import msgspec

from ..settings.schema import Settings

REMOVED = "(removed)"
# Cameras put passwords before the host, in the path and in the query, so none of it is kept.
_ADDRESS = re.compile(r"\b([a-z][a-z0-9+]{1,15}://)\S+", re.IGNORECASE)
_ASSIGNED = re.compile(r"\b(password|passphrase|psk|token)(\s*=\s*).*", re.IGNORECASE)


def public_settings(settings: Settings) -> dict[str, Any]:
    table: dict[str, Any] = msgspec.to_builtins(settings)
    mqtt, camera = table["mqtt"], table["camera"]
    for key in ("username", "password"):
        mqtt[key] = mqtt[key] and REMOVED
    table["page"]["password"] = settings.page.password and REMOVED
    mqtt["url"] = mqtt["url"] and _scheme_only(mqtt["url"])
    if not re.fullmatch(r"picamera|sim:[\w-]+|/dev/[\w/.-]+", camera["source"]):
        camera["source"] = _scheme_only(camera["source"])
    return table


def public_text(text: str) -> str:
    """The monitor logs no password, but the libraries under it might."""
    return _ASSIGNED.sub(rf"\1\2{REMOVED}", _ADDRESS.sub(rf"\1{REMOVED}", text))


def _scheme_only(address: str) -> str:
    scheme = re.match(r"(mqtt|rtsp|http)s?://", address, re.IGNORECASE)
    return (scheme[0] if scheme else "") + REMOVED
