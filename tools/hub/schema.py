"""Writes the JSON Schema of the events, from their types."""

import json
from pathlib import Path

import msgspec

from apnea_edge.events import Event

FILE = Path(__file__).parents[2] / "docs/hub/events.schema.json"


def schema() -> dict[str, object]:
    about = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "apnea_edge event"}
    return about | msgspec.json.schema(Event)


def main() -> None:
    FILE.write_text(json.dumps(schema(), indent=2) + "\n")
