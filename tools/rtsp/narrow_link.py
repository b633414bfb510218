"""A network that carries only so many bytes a second, so that a true backlog builds behind it."""

import socket
import threading
import time
from contextlib import suppress
from math import inf

from apnea_edge.cli.common.broker import HOST

PIECE = 500  # bytes


class NarrowLink:
    """Relays its own port to another one on loopback."""

    def __init__(self, far_port: int) -> None:
        self.bytes_a_second = inf
        self._listener = socket.create_server((HOST, 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, args=(far_port,), daemon=True).start()

    def close(self) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self, far_port: int) -> None:
        with suppress(OSError):
            while True:
                near, far = self._listener.accept()[0], socket.create_connection((HOST, far_port))
                near.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                for ends in (near, far), (far, near):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source: socket.socket, sink: socket.socket) -> None:
        free_at = 0.0
        with suppress(OSError), source:
            while piece := source.recv(PIECE):
                free_at = max(free_at, time.monotonic() - 0.01) + len(piece) / self.bytes_a_second
                time.sleep(max(free_at - time.monotonic(), 0))
                sink.sendall(piece)
            sink.shutdown(socket.SHUT_RDWR)
