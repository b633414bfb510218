"""Usage: python -m board.boot_test dist/apnea-edge-VERSION-debian [OLDER_CARD]

Boots one card again and again, through power cuts, a bad upgrade and a good one. Given an older
card, it upgrades that one instead.
"""

import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from ..card import Card
from .guest import Failed, Guest
from .hub import Hub
from .nights import Nights, check, misses

FOLDER = Path("build/image/boot-test").absolute()
TOOLS = (
    "qemu-system-aarch64",
    "fdtget",
    "mcopy",
    "mksquashfs",
    "mosquitto",
    "socat",
    "ssh",
    "zstd",
)


def main(name: str, older: str | None = None) -> int:
    image = Path(f"{older or name}.img.zst")
    missing = [tool for tool in TOOLS if not shutil.which(tool)]
    if missing or not image.exists():
        print(f"missing: {', '.join(missing) or image}; see docs/card.md", file=sys.stderr)
        return 2
    sums = Path(f"{name}.sha256")
    subprocess.run(["sha256sum", "-c", sums.name], cwd=sums.parent, check=True)
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    with ExitStack() as stack:
        hub = Hub(FOLDER)
        stack.callback(hub.close)
        guest = Guest(Card(image, FOLDER / "card.img"), FOLDER, hub.port)
        stack.callback(guest.cut_power)
        nights = Nights(guest, hub, Path(f"{name}.upgrade"))
        try:
            nights.from_an_older_card() if older else nights.from_a_new_card()
        except Failed as error:
            check("the test reaches its end", False, error)
    print(f"{len(misses)} checks failed." if misses else "The card passed.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:3]))
