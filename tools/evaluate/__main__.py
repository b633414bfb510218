import os

from tools.topics import dispatch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
dispatch("tools.evaluate", default=["clips", "breaths"])
