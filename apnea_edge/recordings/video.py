"""Reads the frames of a video file, with their true timestamps."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import islice
from math import nan
from pathlib import Path

import av
from av.container import InputContainer

from ..errors import InputError
from ..frames.pixels import fitted, grey
from ..frames.sizes import MAX_PIXELS
from ..frames.timing import FileClock
from ..signals import Frame

log = logging.getLogger(__name__)

MIN_FPS, MAX_FPS = 1, 240  # a raw stream that states another rate means its clock's tick
NO_TIMESTAMPS = 0x80  # a flag of FFmpeg's formats
GAP_S = 5  # a longer wait for a frame is worth a warning


class NoFrameRate(InputError):
    """The file is sound, but cannot be timed."""


class VideoFile:
    """Looks into the file at once, so that a bad one is refused before anything else starts.

    `fps` is for a raw stream, which has no timestamps.
    """

    def __init__(self, path: Path, fps: float | None = None) -> None:
        self.path = path
        with self._open() as file:
            streams, kind = file.streams.video, file.format.name
            # One JPEG is a photo, and many in a row are a stream.
            jpegs = kind == "jpeg_pipe" and len(list(islice(file.demux(), 3))) == 3
            if not streams or (not jpegs and (kind in ("tty", "image2") or kind.endswith("_pipe"))):
                raise InputError(f"{path}: holds no video")
            stream = streams[0]
            if stream.codec_context is None:
                raise InputError(f"{path}: its video codec is not known")
            self.shape = (stream.height, stream.width)
            self.raw = jpegs or bool(file.format.flags & NO_TIMESTAMPS)
            rate = stream.average_rate or stream.guessed_rate or 25  # only to bridge a bad stamp
            self.period_s = 1 / (self._raw_rate(stream, fps) if self.raw else float(rate))
            self.duration_s = None if self.raw else self._stated_duration(file)
            self.first_stamp_s = float((stream.start_time or 0) * (stream.time_base or 0))
            self.created_s: float | None = None
            with suppress(KeyError, ValueError, OverflowError):
                self.created_s = datetime.fromisoformat(file.metadata["creation_time"]).timestamp()

    def __iter__(self) -> Iterator[Frame]:
        shape, resized = None, False
        for t, frame in self.decoded():
            if not resized and (resized := shape not in (None, (frame.width, frame.height))):
                size = f"{frame.width}×{frame.height}"
                log.warning("%s changes its size to %s at %.1f s", self.path, size, t)
            shape = frame.width, frame.height
            yield Frame(t, fitted(grey(frame)), frame.key_frame)

    def decoded(self) -> Iterator[tuple[float, av.VideoFrame]]:
        """Frames in their own format, timed from 0 and never going back."""
        clock, last, gaps, self._damaged = FileClock(self.period_s), -1.0, [], False
        with self._open() as file:
            for t, frame in clock.timed(self._stamped(file)):
                if t - last > GAP_S:
                    gaps.append((t - last, last))
                last = t
                yield t, frame
        if last < 0:
            raise InputError(f"{self.path}: no frame could be decoded")
        if gaps:
            others = f", the longest of {len(gaps)}" * (len(gaps) > 1)
            words = "%s has a gap of %.0f s at %.0f s%s: that time is not observed"
            log.warning(words, self.path, *max(gaps), others)
        if clock.broken:
            words = "%s: %d of its timestamps go back or leap, so those frames follow on evenly"
            log.warning(words, self.path, clock.broken)
        elif self.duration_s and last + 2 * self.period_s + 0.5 < self.duration_s:
            log.warning("%s is cut off at %.1f s of %.1f s", self.path, last, self.duration_s)
            return
        if self._damaged:
            log.warning("%s is damaged or cut off: some frames are missing", self.path)

    def _open(self) -> InputContainer:
        path = self.path
        try:
            if not path.is_file():
                raise InputError(f"{path}: {'is not a file' if path.exists() else 'no such file'}")
            if path.stat().st_size == 0:
                raise InputError(f"{path}: the file is empty")
            # A playlist inside the file must not lead to the network.
            options = {"protocol_whitelist": "file"}
            return av.open(str(path.absolute()), options=options, metadata_errors="replace")
        except PermissionError:
            raise InputError(f"{path}: permission denied") from None
        except (av.FFmpegError, OSError, UnicodeError):
            raise InputError(f"{path}: not a video, or cut off before its index") from None

    def _raw_rate(self, stream: av.VideoStream, fps: float | None) -> float:
        """The stream's other rates are FFmpeg's default of 25, whatever the truth is."""
        stated = float(stream.codec_context.framerate or 0)
        if not MIN_FPS <= stated <= MAX_FPS:
            stated = 0
        if fps and stated and abs(fps / stated - 1) > 0.01:
            log.warning("%s states %g frames/s, but is read at %g", self.path, stated, fps)
        if not (fps or stated):
            raise NoFrameRate(f"{self.path} states no frame rate: give it with `analyze --fps`")
        return fps or stated

    def _stamped(self, file: InputContainer) -> Iterator[tuple[float, av.VideoFrame]]:
        stream = file.streams.video[0]
        stream.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
        stream.codec_context.thread_count = 1  # so that memory does not grow with the cores
        try:
            for packet in file.demux(stream):
                self._damaged |= packet.is_corrupt
                if not packet.size and packet.pts is not None:  # it would end the decoder
                    continue
                try:
                    frames = stream.decode(packet)
                except av.FFmpegError:
                    self._damaged = True
                    continue
                for frame in frames:
                    self._damaged |= frame.is_corrupt
                    yield nan if self.raw or frame.pts is None else frame.time, frame
        except av.FFmpegError:
            self._damaged = True

    def _stated_duration(self, file: InputContainer) -> float | None:
        stream = file.streams.video[0]
        if file.format.name == "avi" and stream.frames:  # its duration is guessed from its size
            return stream.frames * self.period_s
        if stream.duration and stream.time_base:
            return float(stream.duration * stream.time_base)
        if len(file.streams) > 1 or not file.duration:  # a sound track may rightly run longer
            return None
        # Matroska counts its duration from 0, and not from its first frame.
        start = (file.start_time or 0) if "matroska" in file.format.name else 0
        return (file.duration - start) / av.time_base
