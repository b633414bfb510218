"""The page's process. The monitor starts it, with their line as its standard input."""

import asyncio
import logging
import os
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import msgspec

from .guard import Guard
from .handler import Site
from .line import Line
from .messages import MAX_REPLY, SERVING, Start
from .routes import application
from .server import Server


async def serve() -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
    reader, writer = await asyncio.open_connection(sock=socket.socket(fileno=0), limit=MAX_REPLY)
    if not (first := await reader.readline()):
        return
    start, line = msgspec.json.decode(first, type=Start), Line(reader, writer)
    address, port = start.settings.address, start.settings.port
    site = Site(line, Guard(start.settings.password), Path(os.fsdecode(start.state_dir)))
    site.server = Server(application(site))
    try:
        site.server.listen(port, address)
    except OSError as error:
        writer.write(f"cannot listen on {address}, port {port} ({error.strerror})\n".encode())
        return
    writer.write(SERVING)
    await line.listen()


def give_way() -> None:
    """When the processor or the memory is short, the monitor comes first."""
    os.setpriority(os.PRIO_PROCESS, 0, 19)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


give_way()
logging.basicConfig(format="apnea-edge: page: %(message)s")
logging.getLogger("tornado.general").setLevel(logging.ERROR)  # or a stranger could fill the log
with suppress(ConnectionError):  # the monitor is gone
    asyncio.run(serve())
