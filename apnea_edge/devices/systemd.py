"""Tells systemd how the service is doing, as sd_notify(3) does."""

import os
import socket
from contextlib import suppress


def supervised() -> bool:
    """Whether something will start this process again if it ends."""
    return bool(os.environ.get("NOTIFY_SOCKET"))


def notify(message: str) -> bool:
    """Never waits. Says whether the message went."""
    address = os.environ.get("NOTIFY_SOCKET", "")
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
        line.setblocking(False)
        line.sendto(message.encode(), "\0" + address[1:] if address[:1] == "@" else address)
        return True
    return False
