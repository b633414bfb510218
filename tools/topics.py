"""Lets `python -m tools.NAME TOPIC` run the `main` of that package's module TOPIC."""

import pkgutil
import sys
from importlib import import_module


def dispatch(package: str, default: list[str]) -> None:
    topics = [
        m.name for m in pkgutil.iter_modules(import_module(package).__path__) if m.name[0] != "_"
    ]
    chosen, arguments = sys.argv[1:2] or default, sys.argv[2:]
    if not chosen or not set(chosen) <= set(topics):
        sys.exit(f"usage: python -m {package} [{' | '.join(topics)}] [options]")
    for topic in chosen:
        sys.argv = [f"{package} {topic}", *arguments]
        import_module(f"{package}.{topic}").main()
