from tools.topics import dispatch

dispatch("tools.hub", default=[])
