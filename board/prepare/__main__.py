"""Usage: python -m apnea_edge_prepare system|monitor|started|stopped"""

import os
import sys

from . import monitor, system
from .places import Places

match sys.argv[1:]:
    case ["system"]:
        system.prepare(Places())
    case ["monitor"]:
        monitor.prepare(Places())
    case ["started"]:
        monitor.started(Places())
    case ["stopped"]:
        if os.environ.get("EXIT_STATUS") in ("1", "2"):
            monitor.failed(Places(), monitor.last_words(os.environ["INVOCATION_ID"]))
    case _:
        sys.exit(__doc__)
