"""Lets `python -m tools.NAME TOPIC` run the `main` of the module TOPIC, in any of its folders."""

import sys
from importlib import import_module
from pathlib import Path


def dispatch(package: str, default: list[str]) -> None:
    root = Path(import_module(package).__path__[0])
    paths = sorted(path.relative_to(root).with_suffix("").parts for path in root.rglob("*.py"))
    topics = {path[-1]: path for path in paths if not any(name[0] == "_" for name in path)}
    chosen, arguments = sys.argv[1:2] or default, sys.argv[2:]
    if not chosen or not set(chosen) <= set(topics):
        sys.exit(f"usage: python -m {package} [{' | '.join(topics)}] [options]")
    for topic in chosen:
        sys.argv = [f"{package} {topic}", *arguments]
        module = import_module(".".join([package, *topics[topic]]))
        # A topic that takes its options from `seeds` has no parser of its own to describe it.
        if {"-h", "--help"} & set(arguments) and hasattr(module, "seeds"):
            print(module.__doc__)
        module.main()
