"""Openly licensed pictures from Debian's packages: furniture, toys, plants, cloth and people."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import cv2
import numpy as np
from skimage import data

from apnea_edge.signals import Pixels

WALLPAPERS = "lomiri-wallpapers-16.04", "lomiri-wallpapers-20.04", "ukui-wallpapers"
# The photos among OpenCV's samples that show nobody.
OPENCV = """aero1 aero3 aloeL apple baboon blox board box_in_scene building butterfly cards
    chicky_512 ela_original fruits graf1 home leuvenA licenseplate_motion orange pca_test1 plant
    rubberwhale1 smarties squirrel_cls starry_night stuff sudoku"""
SCIKIT_IMAGE = "brick chelsea clock coffee coins grass gravel page rocket text"
PERSON = re.compile(r"male|boy|girl|mannequin|baby|doll", re.IGNORECASE)
UPRIGHT_PERSON = re.compile(r"^(?!lying).*(male|boy|girl|mannequin)", re.IGNORECASE)


class Pictures(NamedTuple):
    photos: list[Pixels]  # grey, with nobody in them
    textures: list[Pixels]  # grey cloth, wood and leaves
    things: list[Pixels]  # grey and alpha
    people: list[Pixels]  # grey and alpha, upright

    def part(self, held_out: bool) -> "Pictures":
        """One picture in eight is kept from training, to calibrate on."""
        return Pictures(
            *([p for i, p in enumerate(bank) if (i % 8 == 0) == held_out] for bank in self)
        )


def load(cache: Path) -> Pictures:
    files = [file for name in WALLPAPERS for file in sorted(_unpacked(cache, name).rglob("*.jpg"))]
    samples = _unpacked(cache, "opencv-doc") / "usr/share/doc/opencv-doc/examples"
    files += [min(samples.rglob(f"{name}.[jp][pn]g")) for name in OPENCV.split()]
    photos = [np.asarray(cv2.imread(str(file), cv2.IMREAD_GRAYSCALE)) for file in files]
    photos += [np.atleast_3d(getattr(data, name)())[..., 0] for name in SCIKIT_IMAGE.split()]
    pictures = Pictures([_shrunk(photo, 400) for photo in photos], [], [], [])
    for library in sorted(_unpacked(cache, "sweethome3d-furniture").rglob("*.sh3f")):
        for name, is_icon, picture in _furniture(library):
            if is_icon and UPRIGHT_PERSON.search(Path(name).stem):
                pictures.people.append(picture)
            elif is_icon and not PERSON.search(name):
                pictures.things.append(picture)
            elif not PERSON.search(name) and picture.std() > 6 and min(picture.shape) >= 64:
                pictures.textures.append(_shrunk(picture, 200))
    return pictures


def portraits(cache: Path) -> dict[str, Pixels]:
    """Grey photos of adults."""
    players = min(_unpacked(cache, "opencv-doc").rglob("basketball1.png"))
    return {
        "astronaut": data.astronaut()[..., 0],
        "camera": data.camera(),
        "basketball1": np.asarray(cv2.imread(str(players), cv2.IMREAD_GRAYSCALE)),
    }


def _unpacked(cache: Path, package: str) -> Path:
    folder = cache / package
    if not folder.exists():
        cache.mkdir(parents=True, exist_ok=True)
        subprocess.run(["apt-get", "download", package], cwd=cache, check=True)
        subprocess.run(["dpkg-deb", "-x", max(cache.glob(f"{package}_*.deb")), folder], check=True)
    return folder


def _furniture(library: Path) -> Iterator[tuple[str, bool, Pixels]]:
    """The rendered icon of each model, and the photos that the models are covered with."""
    with ZipFile(library) as archive:
        catalogue = archive.read("PluginFurnitureCatalog.properties").decode("latin1")
        icons = set(re.findall(r"^icon#\d+=/(\S+)", catalogue, re.MULTILINE))
        for name in sorted(archive.namelist()):
            if name in icons or name.lower().endswith(".jpg"):
                mode = cv2.IMREAD_UNCHANGED if name in icons else cv2.IMREAD_GRAYSCALE
                picture = np.asarray(cv2.imdecode(np.frombuffer(archive.read(name), "u1"), mode))
                if picture.ndim == 2 and name not in icons:
                    yield name, False, picture
                elif picture.shape[2:] == (4,):
                    yield name, True, picture[..., 2:].copy()


def _shrunk(picture: Pixels, longest: int) -> Pixels:
    scale = min(longest / max(picture.shape), 1)
    return np.asarray(cv2.resize(picture, None, None, scale, scale, cv2.INTER_AREA), np.uint8)
