"""Usage: python -m board.check dist/apnea-edge-VERSION-BASE

It follows config.txt as Raspberry Pi's documentation says that the firmware does. It boots nothing.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from ..boards import Board, boards_of
from ..card import Card
from .device_tree import DeviceTree
from .system import System

TOOLS = ("fdtget", "lsinitramfs", "mcopy", "unsquashfs", "zstd")
EARLY_MODULES = ("bcm2835_wdt", "mmc_block", "squashfs", "vfat", "nls_cp437", "nls_ascii")
MODULES = ("ext4", "brcmfmac", "brcmfmac_cyw", "brcmfmac_wcc", "uvcvideo", "cp210x")
UNPACKED = ("lib", "usr/lib/modules", "usr/lib/firmware", "etc/alternatives")

Finding = tuple[str, bool]  # what was looked for, and whether it is there


class Config:
    """Every line of config.txt, whatever board it is filtered for."""

    def __init__(self, boot: Path) -> None:
        text = (boot / "config.txt").read_text()
        self._text = re.sub(r"(?m)^include (.*)", lambda line: (boot / line[1]).read_text(), text)
        self.slot = boot / self.all("os_prefix")[-1]
        self.kernel = self.slot / self.all("kernel")[-1]
        self.initramfs = self.slot / self.all("initramfs")[-1]

    def all(self, name: str) -> list[str]:
        return re.findall(rf"(?m)^{name}[= ]([^\s,]+)", self._text)


def look(board: Board, config: Config, system: System) -> Iterator[Finding]:
    slot = config.slot
    # The firmware tries os_prefix with Raspberry Pi's name for the tree, whichever it then loads.
    tree = board.tree.replace("2710", "2837") if config.all("upstream_kernel") else board.tree
    overlays = [f"{name}.dtbo" for name in config.all("dtoverlay")]
    files = [
        *(slot.parent / name for name in board.firmware),
        *(slot / name for name in ("cmdline.txt", *{board.tree, tree})),
        *(slot / "overlays" / name for name in overlays and ["README", *overlays]),
    ]
    yield from ((str(file.relative_to(slot.parent)), file.is_file()) for file in files)
    yield from ((f"{x} in the initramfs", system.has_module(x, early=True)) for x in EARLY_MODULES)
    yield from ((f"module {x}", system.has_module(x)) for x in MODULES + board.usb_drivers)
    if not (slot / tree).is_file():
        return

    device_tree = DeviceTree(slot / tree)
    devices = list(device_tree.devices())
    yield "the card's slot in the device tree", any(each.holds_the_card for each in devices)
    for path, compatible, early in devices:
        where = " in the initramfs" if early else ""
        yield f"a driver for {path}{where}", system.drives(compatible, early)

    # The driver asks for the board's own file, and then for the chip's.
    radio = f"brcm/brcmfmac{board.radio}-sdio"
    for kind in ("bin", "txt"):
        names = (f"{radio}.{device_tree.model}.{kind}", f"{radio}.{kind}")
        yield " or ".join(names), any(map(system.has_firmware, names))
    yield "regulatory.db", system.has_firmware("regulatory.db")


def main(name: str) -> int:
    image = Path(f"{name}.img.zst")
    absent = [tool for tool in TOOLS if not shutil.which(tool)]
    if absent or not image.exists():
        print(f"missing: {', '.join(absent) or image}; see docs/card.md", file=sys.stderr)
        return 2
    with TemporaryDirectory(dir=image.parent) as work:
        card, boot, root = Card(image, Path(work, "card")), Path(work, "boot"), Path(work, "root")
        card.copy_boot_partition(boot)
        unpack = ["unsquashfs", "-quiet", "-no-progress", "-offset", str(card.offset(2))]
        subprocess.run([*unpack, "-d", root, card.path, *UNPACKED], check=True)
        config = Config(boot)
        system = System(root, config.kernel, config.initramfs)
        failed = False
        for board in boards_of(base=(config.slot / "version.txt").read_text().split()[1]):
            findings = list(look(board, config, system))
            missing = [what for what, found in findings if not found]
            print(f"Pi {board.name}: found {len(findings) - len(missing)} of {len(findings)}")
            print("".join(f"  MISSING {what}\n" for what in missing), end="")
            failed |= bool(missing)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
