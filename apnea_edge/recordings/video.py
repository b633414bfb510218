"""Reads the frames of a video file, with their true timestamps."""

import logging
from collections.abc import Iterator
from pathlib import Path

import av

from .._signals import Frame
from ..errors import InputError
from ..frames.pixels import MAX_PIXELS, grey

log = logging.getLogger(__name__)

MAX_GAP_S = 3600  # a longer jump between frames is a broken timestamp


class VideoFile:
    """Open at once, so that a bad file is refused before anything else starts."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.is_file():
            raise InputError(f"{path}: {'is not a file' if path.exists() else 'no such file'}")
        if path.stat().st_size == 0:
            raise InputError(f"{path}: the file is empty")
        try:
            # A playlist inside the file must not lead to the network.
            self._file = av.open(str(path.absolute()), options={"protocol_whitelist": "file"})
        except PermissionError:
            raise InputError(f"{path}: permission denied") from None
        except (av.FFmpegError, UnicodeError):
            raise InputError(f"{path}: not a video, or cut off before its index") from None
        streams, kind = self._file.streams.video, self._file.format.name
        if not streams or kind in ("tty", "image2") or kind.endswith("_pipe"):
            raise InputError(f"{path}: holds no video")
        self._stream = streams[0]
        if self._stream.codec_context is None:
            raise InputError(f"{path}: its video codec is not known")
        self._stream.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
        self.shape = (self._stream.height, self._stream.width)
        self._period = 1 / float(self._stream.average_rate or self._stream.guessed_rate or 25)
        self.duration_s = self._stated_duration()

    def __iter__(self) -> Iterator[Frame]:
        return (Frame(t, grey(frame), frame.key_frame) for t, frame in self.decoded())

    def decoded(self) -> Iterator[tuple[float, av.VideoFrame]]:
        """Frames in their own format, timed from 0 and never going back."""
        t, origin, self._damaged = -self._period, None, False
        with self._file:
            for frame in self._decode():
                stamp = frame.time if frame.pts is not None else None
                if stamp is not None and origin is not None and 0 < stamp - origin - t < MAX_GAP_S:
                    t = stamp - origin
                else:
                    t += self._period
                    origin = None if stamp is None else stamp - t
                yield t, frame
        if t < 0:
            raise InputError(f"{self.path}: no frame could be decoded")
        if self.duration_s and t + 2 * self._period + 0.5 < self.duration_s:
            log.warning("%s is cut off at %.1f s of %.1f s", self.path, t, self.duration_s)
        elif self._damaged:
            log.warning("%s is damaged or cut off: some frames are missing", self.path)

    def _decode(self) -> Iterator[av.VideoFrame]:
        try:
            for packet in self._file.demux(self._stream):
                self._damaged |= packet.is_corrupt
                try:
                    frames = self._stream.decode(packet)
                except av.FFmpegError:
                    self._damaged = True
                    continue
                self._damaged |= any(frame.is_corrupt for frame in frames)
                yield from frames
        except av.FFmpegError:
            self._damaged = True

    def _stated_duration(self) -> float | None:
        stream = self._stream
        if self._file.format.name == "avi" and stream.frames:  # its duration is guessed from size
            return stream.frames * self._period
        if stream.duration and stream.time_base:
            return float(stream.duration * stream.time_base)
        alone = len(self._file.streams) == 1  # a sound track may rightly run longer
        return self._file.duration / av.time_base if alone and self._file.duration else None
