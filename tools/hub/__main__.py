from ..topics import dispatch

dispatch("tools.hub", default=[])
