"""One night of video, in one file or in many."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import InputError
from ..frames.sizes import shrinkage
from ..frames.timing import MAX_GAP_S
from ..signals import Frame
from .names import Moment, named_time, natural
from .video import MAX_FPS, MIN_FPS, NoFrameRate, VideoFile

log = logging.getLogger(__name__)

ENDINGS = (
    *(".264", ".265", ".3gp", ".asf", ".avi", ".dav", ".flv", ".h264", ".h265", ".hevc"),
    *(".m2ts", ".m4v", ".mjpeg", ".mjpg", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".mts"),
    *(".nut", ".ts", ".webm", ".wmv", ".y4m"),
)


class VideoNight:
    """Files and folders, in natural order, with the gaps that their times show."""

    def __init__(self, paths: Sequence[Path], fps: float | None = None) -> None:
        if fps is not None and not MIN_FPS <= fps <= MAX_FPS:
            raise InputError(f"--fps must be a number from {MIN_FPS} to {MAX_FPS}")
        found = {each.absolute(): each for path in paths for each in _videos_in(path)}
        self.paths = sorted(found.values(), key=lambda path: natural(str(path.absolute())))
        self._parts = _readable(self.paths, fps)
        if fps and not any(part.raw for part in self._parts):
            raise InputError(f"{self.paths[0]} has its own timestamps: --fps is for a raw stream")
        self._starts = _starts(self._parts)
        lengths = [part.duration_s or 0 for part in self._parts]
        last_start_s = self._starts[-1].s - self._starts[0].s if self._starts else 0
        self.duration_s = max(sum(lengths), last_start_s + lengths[-1]) if all(lengths) else None

    def __iter__(self) -> Iterator[Frame]:
        start_s = end_s = 0.0
        for at, part in enumerate(self._parts):
            start_s = end_s + (self._gap_s(at, end_s - start_s) if at else 0)
            end_s = start_s
            try:
                for frame in part:
                    # The mean period is no good: in a part with a gap it is far too long.
                    end_s = start_s + frame.t + min(part.period_s, 0.5)
                    yield frame._replace(t=start_s + frame.t)
            except InputError as error:
                if len(self._parts) == 1:
                    raise
                log.warning("%s; the rest of that file is left out", error)

    def _gap_s(self, at: int, length_s: float) -> float:
        """Before a part, given the length of the one before it."""
        if not self._starts:
            return 0
        path, start = self._parts[at].path, self._starts[at]
        gap_s = start.s - self._starts[at - 1].s - length_s
        if gap_s > MAX_GAP_S:
            raise InputError(f"{path} begins {gap_s / 3600:.0f} hours later: it is another night")
        if gap_s > start.within_s:
            log.warning("%s begins after a gap of %.0f s, which is not observed", path, gap_s)
            return gap_s
        if gap_s < -start.within_s:
            log.warning("%s seems to begin %.0f s early, but is joined on at the end", path, -gap_s)
        return 0


def _videos_in(path: Path) -> list[Path]:
    if not path.is_dir():
        if not path.exists():
            raise InputError(f"{path}: no such file")
        return [path]
    found = [
        each
        for each in path.rglob("*")
        if each.suffix.lower() in ENDINGS
        and not any(name.startswith(".") for name in each.relative_to(path).parts)
    ]
    if not found:
        raise InputError(f"{path}: holds no video files; a folder of depth PNGs needs --depth")
    return found


def _readable(paths: list[Path], fps: float | None) -> list[VideoFile]:
    """A camera that loses power leaves one bad file, and the rest of its night is still good."""
    parts, errors = [], []
    for path in paths:
        try:
            part = VideoFile(path, fps)
            if all(part.shape):  # else only its frames will tell
                shrinkage(part.shape)
            parts.append(part)
        except NoFrameRate:
            raise
        except InputError as error:
            errors.append(error if str(path) in str(error) else InputError(f"{path}: {error}"))
    if not parts:
        raise errors[0] if errors else InputError("no video is given")
    for each in errors:
        log.warning("%s; it is left out", each)
    return parts


def _starts(parts: list[VideoFile]) -> list[Moment]:
    """When each began, by the first kind of time that all of them have, and that differs."""
    if len(parts) == 1:
        return []
    stamps = [part.first_stamp_s for part in parts]
    # Timestamps that run on from file to file are exact. Those that begin again say nothing.
    ends = [part.first_stamp_s + 0.5 * (part.duration_s or 1) for part in parts]
    run_on = all(stamp > end for stamp, end in zip(stamps[1:], ends, strict=False))
    for times in (
        [Moment(stamp, 0.5) if run_on else None for stamp in stamps],
        [named_time(part.path) for part in parts],
        [Moment(part.created_s, 2) if part.created_s else None for part in parts],
    ):
        known = [each for each in times if each]
        if len(known) == len(parts) and len(set(known)) > 1:
            return known
    words = "%d files, %s to %s, show no times, so they are joined end to end"
    log.warning(words, len(parts), parts[0].path.name, parts[-1].path.name)
    return []
