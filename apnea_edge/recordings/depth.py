"""Depth frames, as 16-bit millimetres: from lossless video or a folder of PNGs."""

import logging
import os
import re
import struct
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import av

from ..errors import InputError
from ..frames.pixels import millimetres
from ..frames.sizes import check_depth_size
from ..signals import Frame, Pixels
from .names import natural
from .video import VideoFile

log = logging.getLogger(__name__)

FOLDER_FPS = 30
_PNG_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"


class DepthVideo:
    """Reads one frame at once, so that ordinary video is refused before anything else starts."""

    def __init__(self, path: Path) -> None:
        video = VideoFile(path)
        self.duration_s, frames = video.duration_s, self._read(video)
        self._frames = chain([next(frames)], frames)

    def __iter__(self) -> Iterator[Frame]:
        return self._frames

    @staticmethod
    def _read(video: VideoFile) -> Iterator[Frame]:
        for t, frame in video.decoded():
            try:
                yield Frame(t, millimetres(frame), frame.key_frame)
            except InputError as error:
                raise InputError(f"{video.path}: {error}") from None


class DepthFolder:
    """One PNG a frame, in the order of the numbers in their names."""

    def __init__(self, path: Path, fps: float = FOLDER_FPS) -> None:
        try:
            names = [name for name in os.listdir(path) if re.fullmatch(r"(?i)[^.].*\.png", name)]
        except OSError as error:
            raise InputError(f"{path}: {str(error.strerror).lower()}") from None
        if not names:
            raise InputError(f"{path}: holds no PNG files")
        self._path, self._names, self._fps = path, sorted(names, key=natural), fps
        self.duration_s: float | None = len(names) / fps
        self._shape: tuple[int, int] | None = None
        if self._read(self._names[0]) is None:
            raise InputError(f"{path / self._names[0]}: not a readable PNG")

    def __iter__(self) -> Iterator[Frame]:
        damaged = 0
        for index, name in enumerate(self._names):
            if (pixels := self._read(name)) is None:
                damaged += 1
            else:
                yield Frame(index / self._fps, pixels)
        if damaged:
            log.warning("%s: %d of its PNGs could not be read", self._path, damaged)

    def _read(self, name: str) -> Pixels | None:
        """None for a damaged file. The header is judged first, as it may claim any size."""
        try:
            with (self._path / name).open("rb") as file:
                header = file.read(len(_PNG_START) + 8)
                if not header.startswith(_PNG_START):
                    return None
                self._check_shape(struct.unpack(">II", header[len(_PNG_START) :])[::-1])
                packet = av.Packet(header + file.read())
            decoder = av.CodecContext.create("png", "r")
            decoder.thread_count = 1
            return millimetres(decoder.decode(packet)[0])
        except (OSError, IndexError, struct.error, av.FFmpegError):
            return None
        except InputError as error:
            raise InputError(f"{self._path / name}: {error}") from None

    def _check_shape(self, shape: tuple[int, int]) -> None:
        check_depth_size(shape)
        self._shape = self._shape or shape
        if shape != self._shape:
            raise InputError(f"its size is not that of {self._names[0]}")


def depth_recording(path: Path, fps: float | None = None) -> DepthVideo | DepthFolder:
    if path.is_dir():
        return DepthFolder(path, fps or FOLDER_FPS)
    if fps:
        raise InputError(f"{path}: a frame rate is only for a folder of PNGs; a video has its own")
    return DepthVideo(path)
