"""Serves an H.264 Matroska file as a camera would: `server.py FILE PORT USER PASSWORD`.

It runs under the system's Python, which has GStreamer's bindings.
"""

import sys

import gi

gi.require_versions({"Gst": "1.0", "GstRtspServer": "1.0"})
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

path, port, user, password = sys.argv[1:]
Gst.init(None)

media = GstRtspServer.RTSPMediaFactory()
media.set_launch(f'( filesrc location="{path}" ! matroskademux ! rtph264pay name=pay0 pt=96 )')
permissions = GstRtspServer.RTSPPermissions()
for permission in ("media.factory.access", "media.factory.construct"):
    permissions.add_permission_for_role("viewer", permission, True)
media.set_permissions(permissions)

token, login = GstRtspServer.RTSPToken(), GstRtspServer.RTSPAuth()
token.set_string("media.factory.role", "viewer")
login.add_basic(GstRtspServer.RTSPAuth.make_basic(user, password), token)

server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
server.set_auth(login)
server.get_mount_points().add_factory("/crib", media)
if not server.attach(None):
    sys.exit(f"port {port} is taken")
print("ready", flush=True)
GLib.MainLoop().run()
