import os

from tools.topics import dispatch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
dispatch("tools.bench", default=["kernels", "pipeline", "analyze", "arm", "memory"])
