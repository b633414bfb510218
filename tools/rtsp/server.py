"""Serves an H.264 Matroska file as a camera would: `server.py FILE PORT USER PASSWORD HABITS`.

HABITS is a `tools.rtsp.Habits` as JSON. It runs under the system's Python, which has GStreamer's
bindings.
"""

import json
import sys
import threading
import time
from typing import Any

import gi

gi.require_versions({"Gst": "1.0", "GstRtsp": "1.0", "GstRtspServer": "1.0"})
from gi.repository import GLib, Gst, GstRtsp, GstRtspServer  # noqa: E402

path, port, user, password = sys.argv[1:5]
habits = json.loads(sys.argv[5])
Gst.init(None)


def read_clip() -> list[Any]:
    clip = Gst.parse_launch(f'filesrc location="{path}" ! matroskademux ! appsink name=out sync=0')
    clip.set_state(Gst.State.PLAYING)
    return list(iter(lambda: clip.get_by_name("out").emit("pull-sample"), None))


def play(source: Any) -> None:
    """Sends each frame at its true time, with the timestamp that the camera's clock gives it."""
    began, (first, later), change_s = time.monotonic(), habits["clocks"], habits["change_s"]
    print(began, flush=True)
    for sample in samples:
        frame = sample.get_buffer().copy_deep()
        t = frame.pts / Gst.SECOND
        held_s = max(habits["stall_s"] - t % 10, 0) if t >= 10 else 0
        time.sleep(max(began + t + held_s - time.monotonic(), 0))
        stamp = first * min(t, change_s) + later * max(t - change_s, 0)
        frame.pts = frame.dts = round(stamp * Gst.SECOND)
        if source.emit("push-buffer", frame) != Gst.FlowReturn.OK:
            return


def configure(_: Any, media: Any) -> None:
    time.sleep(habits["wake_s"])
    source = media.get_element().get_by_name("camera")
    source.set_property("caps", samples[0].get_caps())
    once = threading.Lock()

    def start(*_: Any) -> None:
        if once.acquire(blocking=False):
            threading.Thread(target=play, args=(source,), daemon=True).start()

    source.connect("need-data", start)


def unpace(_: Any, request: Any) -> None:
    """Or it would hold each frame until its timestamp. Each PLAY switches that wait on."""
    sinks = request.media.get_element().get_parent().iterate_recurse()
    sinks.foreach(lambda each: each.find_property("sync") and each.set_property("sync", False))


samples = read_clip()
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch("( appsrc name=camera format=time ! rtph264pay name=pay0 pt=96 )")
factory.connect("media-configure", configure)
if not habits["tcp"]:
    factory.set_protocols(GstRtsp.RTSPLowerTrans.UDP)
permissions = GstRtspServer.RTSPPermissions()
for permission in ("media.factory.access", "media.factory.construct"):
    permissions.add_permission_for_role("viewer", permission, True)
factory.set_permissions(permissions)

token, login = GstRtspServer.RTSPToken(), GstRtspServer.RTSPAuth()
token.set_string("media.factory.role", "viewer")
login.add_basic(GstRtspServer.RTSPAuth.make_basic(user, password), token)

server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
server.set_auth(login)
server.connect("client-connected", lambda _, client: client.connect("play-request", unpace))
server.get_mount_points().add_factory("/crib", factory)
if not server.attach(None):
    sys.exit(f"port {port} is taken")
print("ready", flush=True)
GLib.MainLoop().run()
