"""Where the public recordings are. They are other people's, so they are not in this project."""

import os
import sys
from pathlib import Path


def recordings(*parts: str) -> Path:
    path = Path(os.environ.get("APNEA_EDGE_DATA", "data"), *parts)
    if not path.exists():
        sys.exit(f"{path} is missing: set APNEA_EDGE_DATA as docs/evaluation.md describes")
    return path
