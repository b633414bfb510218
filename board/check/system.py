"""A system's drivers and firmware, as its kernel would find them."""

import gzip
import os
import re
import subprocess
from pathlib import Path


def _name(module: str) -> str:
    return Path(module).name.partition(".")[0].replace("-", "_")


class System:
    def __init__(self, root: Path, kernel: Path, initramfs: Path) -> None:
        self._root = root
        [self._modules] = (root / "usr/lib/modules").iterdir()
        self._built_in = set(map(_name, self._lines("modules.builtin")))
        needs = (line.replace(":", "").split() for line in self._lines("modules.dep"))
        self._needs = {_name(files[0]): files for files in needs}
        aliases = (self._modules / "modules.alias").read_text()
        self._by_compatible = dict(re.findall(r"of:N\*T\*C([^*\s]+) (\w+)", aliases))
        self._kernel = kernel.read_bytes()
        if self._kernel.startswith(b"\x1f\x8b"):
            self._kernel = gzip.decompress(self._kernel)
        listing = subprocess.check_output(["lsinitramfs", initramfs], text=True).split()
        self._early = {_name(path) for path in listing if ".ko" in path}

    def has_module(self, name: str, early: bool = False) -> bool:
        """With all that it depends on. `early` asks for it in the initramfs too."""
        if name not in self._needs:
            return name in self._built_in
        return all(
            (self._modules / file).exists() and (not early or _name(file) in self._early)
            for file in self._needs[name]
        )

    def drives(self, compatible: list[str], early: bool) -> bool:
        """A driver that is built in has no alias, but its table of names is in the kernel."""
        if modules := [self._by_compatible[x] for x in compatible if x in self._by_compatible]:
            return self.has_module(modules[0], early)
        return any(f"\0{name}\0".encode() in self._kernel for name in compatible)

    def has_firmware(self, name: str) -> bool:
        """Links are followed inside the card's root, and not this machine's."""
        path = self._root / "usr/lib/firmware" / name
        while path.is_symlink():
            target = os.readlink(path)
            path = self._root / target[1:] if target[0] == "/" else path.parent / target
        return path.is_file()

    def _lines(self, name: str) -> list[str]:
        return (self._modules / name).read_text().splitlines()
