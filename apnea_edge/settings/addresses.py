"""Splits the address of a camera or a broker, whatever its password holds, and gives the page's."""

import re
import socket
from ipaddress import ip_address
from urllib.parse import SplitResult, quote, urlsplit

from .schema import PageSettings

ESCAPES = "and in a password write / ? # % as %2F %3F %23 %25"


def split_address(address: str) -> SplitResult:
    """Raises ValueError. Brackets in a password would pass for IPv6, so the login is escaped."""
    if found := re.match(r"(\w+://)([^/?#]*)(@.*)", address, re.DOTALL):
        address = found[1] + quote(found[2], safe="%:") + found[3]
    return urlsplit(address)


def page_address(page: PageSettings) -> str:
    """A page on every network goes by the computer's mDNS name, which outlasts a DHCP lease."""
    address = ip_address(page.address)
    host = f"[{address}]" if address.version == 6 else str(address)
    if address.is_unspecified:
        host = socket.gethostname().partition(".")[0] + ".local"
    return f"http://{host}:{page.port}/"
