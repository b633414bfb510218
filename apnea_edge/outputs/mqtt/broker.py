"""Where the broker is and how to log in, checked. No error here quotes the URL: it may hold a
password."""

import ssl
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import unquote

from ...errors import InputError
from ...settings.addresses import ESCAPES, split_address
from ...settings.schema import MqttSettings

PORTS = {"mqtt": 1883, "mqtts": 8883}
URL_FORM = f"the broker must be given as mqtt://HOST:PORT or mqtts://HOST:PORT, {ESCAPES}"


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: ssl.SSLContext | None
    username: str
    password: str = field(repr=False)

    @classmethod
    def named_in(cls, settings: MqttSettings) -> Self:
        try:
            url = split_address(settings.url.strip())
            host, port = (url.hostname or "").encode("idna").decode(), url.port
        except ValueError:
            raise InputError(URL_FORM) from None
        extras = url.path.strip("/") or url.query or url.fragment
        if url.scheme not in PORTS or not host or " " in host or port == 0 or extras:
            raise InputError(URL_FORM)
        username = unquote(url.username or "") or settings.username
        password = unquote(url.password or "") or settings.password
        if password and not username:
            raise InputError("mqtt.password needs an mqtt.username")
        if settings.ca_file and url.scheme != "mqtts":
            raise InputError("mqtt.ca_file is set, but the broker is not given as mqtts://")
        tls = _checking(settings.ca_file) if url.scheme == "mqtts" else None
        return cls(host, port or PORTS[url.scheme], tls, username, password)

    @property
    def address(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def _checking(ca_file: str) -> ssl.SSLContext:
    """Checks the certificate and the host name. Nothing turns that off."""
    try:
        context = ssl.create_default_context(cafile=ca_file or None)
    except (ssl.SSLError, ValueError):
        raise InputError(f"mqtt.ca_file: {ca_file} holds no PEM certificate") from None
    except OSError as error:
        raise InputError(f"mqtt.ca_file: cannot read {ca_file}: {error.strerror}") from None
    if ca_file:
        # From Python 3.13, the default also refuses a home-made authority that lists no key usage.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
