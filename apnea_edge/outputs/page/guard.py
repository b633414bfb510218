"""Who may ask, and how often. It reads no clock."""

import hashlib
import hmac
import unicodedata
from base64 import b64decode
from math import ceil
from typing import NamedTuple

from .line import Refusal

MAX_ADDRESSES = 256  # that are remembered


class Rate(NamedTuple):
    at_once: int
    a_second: float


REQUESTS, COMMANDS = Rate(200, 50), Rate(20, 2)  # from one address
GUESSES = Rate(5, 1 / 10)  # wrong passwords from one address
STRANGERS_GUESSES = Rate(20, 1 / 5)  # and from all that have never logged in, together


class Allowance:
    def __init__(self, rate: Rate) -> None:
        self._rate, self._full_at = rate, -1.0

    def wait_s(self, now: float) -> float:
        """Until there is one to spend."""
        return max(self._full_at - now - (self._rate.at_once - 1) / self._rate.a_second, 0)

    def spend(self, now: float) -> None:
        self._full_at = max(self._full_at, now) + 1 / self._rate.a_second


class _Visitor:
    def __init__(self) -> None:
        self.requests, self.commands, self.guesses = map(Allowance, (REQUESTS, COMMANDS, GUESSES))
        self.known = False  # it has given the right password


class Guard:
    def __init__(self, password: str) -> None:
        self._digest = _digest(password)
        self._visitors: dict[str, _Visitor] = {}  # the latest last
        self._strangers = Allowance(STRANGERS_GUESSES)

    def admit(self, address: str, authorization: str | None, command: bool, now: float) -> None:
        """Raises Refusal. After too many wrong passwords, not even the right one is looked at."""
        visitor = self._visitor(address)
        _spend(visitor.requests, now, "requests")
        if authorization is None:
            raise Refusal(401, "a password is needed")
        guesses = [visitor.guesses] if visitor.known else [visitor.guesses, self._strangers]
        if wait_s := max(each.wait_s(now) for each in guesses):
            raise Refusal(429, f"too many wrong passwords; try again in {ceil(wait_s)} s")
        if not hmac.compare_digest(_digest(_password_in(authorization)), self._digest):
            for each in guesses:
                each.spend(now)
            raise Refusal(401, "a password is needed")
        visitor.known = True
        if command:
            _spend(visitor.commands, now, "commands")

    def _visitor(self, address: str) -> _Visitor:
        visitors = self._visitors
        visitor = visitors.pop(address, None) or _Visitor()
        if len(visitors) >= MAX_ADDRESSES:
            del visitors[min(visitors, key=lambda each: visitors[each].known)]
        visitors[address] = visitor
        return visitor


def _spend(allowance: Allowance, now: float, what: str) -> None:
    if allowance.wait_s(now):
        raise Refusal(429, f"too many {what}; try again in a moment")
    allowance.spend(now)


def _password_in(authorization: str) -> str:
    """HTTP Basic, with any user name. An empty password is never the right one."""
    scheme, _, login = authorization.partition(" ")
    try:
        return b64decode(login).decode().partition(":")[2] if scheme.lower() == "basic" else ""
    except ValueError:
        return ""


def _digest(password: str) -> bytes:
    """A phone and an editor may spell one accent in two ways."""
    return hashlib.sha256(unicodedata.normalize("NFC", password).encode()).digest()
