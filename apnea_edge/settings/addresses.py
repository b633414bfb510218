"""Splits the address of a camera or a broker, whatever its password holds."""

import re
from urllib.parse import SplitResult, quote, urlsplit

ESCAPES = "and in a password write / ? # % as %2F %3F %23 %25"


def split_address(address: str) -> SplitResult:
    """Raises ValueError. Brackets in a password would pass for IPv6, so the login is escaped."""
    if found := re.match(r"(\w+://)([^/?#]*)(@.*)", address, re.DOTALL):
        address = found[1] + quote(found[2], safe="%:") + found[3]
    return urlsplit(address)
