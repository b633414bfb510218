"""Prints a catalogue of built cards for Raspberry Pi Imager.

Usage: python -m board.catalogue ADDRESS IMAGE...

ADDRESS is the folder on the web that will hold the images, and icon.svg.
"""

import hashlib
import json
import subprocess
import sys
from datetime import date
from pathlib import Path

from .boards import boards_of

CAMERAS = {"raspios": "ribbon, USB and network cameras", "debian": "USB and network cameras"}


def entry(address: str, image: Path) -> dict[str, object]:
    *_, version, base = image.name.removesuffix(".img.zst").split("-")
    digest, size = hashlib.sha256(), 0
    with subprocess.Popen(["zstd", "-dcq", image], stdout=subprocess.PIPE) as unpacking:
        assert unpacking.stdout
        while block := unpacking.stdout.read(1 << 20):
            digest.update(block)
            size += len(block)
    if unpacking.returncode:
        sys.exit(f"{image} is damaged")
    with image.open("rb") as file:
        packed_digest = hashlib.file_digest(file, "sha256")
    return {
        "name": f"apnea_edge {version} ({base})",
        "description": f"A crib monitor for {CAMERAS[base]}. Not a medical device.",
        "icon": f"{address}/icon.svg",
        "url": f"{address}/{image.name}",
        "release_date": date.fromtimestamp(image.stat().st_mtime).isoformat(),
        "extract_size": size,
        "extract_sha256": digest.hexdigest(),
        "image_download_size": image.stat().st_size,
        "image_download_sha256": packed_digest.hexdigest(),
        "devices": sorted({board.imager_tag for board in boards_of(base)}),
        "init_format": "none",  # the card is set up in apnea-edge.toml
    }


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    entries = [entry(sys.argv[1].rstrip("/"), Path(image)) for image in sys.argv[2:]]
    print(json.dumps({"os_list": entries}, indent=2))
