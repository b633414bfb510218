"""The boards that a card boots on, and what each looks for."""

from typing import NamedTuple

BASES = ("raspios", "debian")
VIDEOCORE_4 = ("bootcode.bin", "start.elf", "fixup.dat")


class Board(NamedTuple):
    name: str
    firmware: tuple[str, ...]  # at the top of the boot partition
    tree: str  # the device tree, by Raspberry Pi's name for it
    radio: str
    usb_drivers: tuple[str, ...] = ()  # those that its device tree does not ask for
    imager_tag: str = "pi3-64bit"
    bases: tuple[str, ...] = BASES


BOARDS = (
    Board("Zero 2 W", VIDEOCORE_4, "bcm2710-rpi-zero-2-w.dtb", "43430"),
    # Some have another revision of the radio, for which Debian has no firmware.
    Board("Zero 2 W, B0", VIDEOCORE_4, "bcm2710-rpi-zero-2-w.dtb", "43430b0", bases=("raspios",)),
    Board("3 B", VIDEOCORE_4, "bcm2710-rpi-3-b.dtb", "43430", ("smsc95xx",)),
    Board("3 B+", VIDEOCORE_4, "bcm2710-rpi-3-b-plus.dtb", "43455", ("lan78xx",)),
    Board(
        "4 B",
        ("start4.elf", "fixup4.dat"),
        "bcm2711-rpi-4-b.dtb",
        "43455",
        ("xhci_pci",),
        imager_tag="pi4-64bit",
    ),
    Board("5", (), "bcm2712-rpi-5-b.dtb", "43455", imager_tag="pi5-64bit", bases=("raspios",)),
)


def boards_of(base: str) -> list[Board]:
    return [board for board in BOARDS if base in board.bases]
