"""A real RTSP camera on loopback, which can freeze, die and return."""

import json
import signal
import subprocess
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import av

from apnea_edge.cli.common.broker import HOST, free_port
from apnea_edge.sim import Crib

PYTHON = "/usr/bin/python3"
USER, PASSWORD = "parent", "hush@[little]/baby"


def available() -> bool:
    probe = [PYTHON, "-c", "import gi; gi.require_version('GstRtspServer', '1.0')"]
    return Path(PYTHON).exists() and subprocess.run(probe, capture_output=True).returncode == 0


def film(crib: Crib, path: Path) -> Path:
    options = {"preset": "ultrafast", "tune": "zerolatency", "crf": "20", "g": "20"}
    with av.open(str(path), "w", format="matroska") as file:
        stream = file.add_stream("libx264", round(crib.fps), options)
        (stream.width, stream.height), stream.pix_fmt = crib.size, "yuv420p"
        for _, pixels, _ in crib.frames():
            file.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, "gray")))
        file.mux(stream.encode(None))
    return path


class Habits(NamedTuple):
    """The faults of real cameras."""

    clocks: tuple[float, float] = (1, 1)  # seconds stamped for each true one, at first and later
    change_s: float = 0  # when later begins
    stall_s: float = 0  # for which it holds frames back, every 10 s
    wake_s: float = 0  # before it answers
    tcp: bool = True


class RtspCamera:
    """Each client sees the clip from its start."""

    def __init__(self, clip: Path, habits: Habits | None = None) -> None:
        self.clip, self.habits, self.port = clip, habits or Habits(), free_port()
        self.url = f"rtsp://{USER}:{quote(PASSWORD, safe='[]')}@{HOST}:{self.port}/crib"
        self.start()

    def start(self) -> None:
        script = Path(__file__).with_name("server.py")
        command = [PYTHON, str(script), str(self.clip), str(self.port), USER, PASSWORD]
        command.append(json.dumps(self.habits._asdict()))
        self._server = subprocess.Popen(command, stdout=subprocess.PIPE)
        assert self._server.stdout
        if not self._server.stdout.readline():
            raise RuntimeError("the RTSP server did not start")

    def began_at(self) -> float:
        """Waits for the next client, and gives the monotonic time of its first frame."""
        assert self._server.stdout
        return float(self._server.stdout.readline())

    def freeze(self) -> None:
        """Its connections stay open, and say nothing."""
        self._server.send_signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self._server.send_signal(signal.SIGCONT)

    def close(self) -> None:
        with self._server:
            self._server.kill()
