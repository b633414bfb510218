"""The depth figures in the docs. Name the parts to run, or none for all."""

import argparse
from importlib import import_module

PARTS = ("sensor", "breaths", "mannequin", "denoiser", "tuning", "classifiers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS))
    parser.add_argument("--seed", type=int, default=10_000, help="lower ones were used for tuning")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for part in given.parts or PARTS:
        import_module(f"{__package__}._depth.{part}").report(given.seed)
        print()
