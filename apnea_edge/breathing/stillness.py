"""The time since the last sign of life, and how much of it was truly seen."""

LOST_S = 3  # a shorter loss of sight does not end a pause
SEEN_AGAIN_S = 12  # long enough to find a chest that was moved while hidden


class Stillness:
    def __init__(self, since: float) -> None:
        self.since = since
        self.pause_s = 0.0  # seen in fresh frames, up to the first long loss of sight
        self.unbroken, self.reported = True, False
        self._watched_s = self._unseen_s = self._watched_since_s = 0.0

    def watch(self, t: float, seconds: float, chest_seen: bool, fresh: bool) -> None:
        if not chest_seen:
            self.unbroken = False
            self._unseen_s += seconds
            self._watched_since_s = 0
        elif self._unseen_s < LOST_S:
            self._watched_s = t - self.since - self._unseen_s
            self.pause_s = t - self.since if fresh else self.pause_s
        else:
            self._watched_since_s += seconds

    def resumed(self) -> "Stillness":
        """The movement that ended it was no sign of life. Its pause has been reported."""
        self.reported, self._unseen_s, self.unbroken = True, LOST_S, False
        return self

    def is_pause(self, period_s: float) -> bool:
        """The chest was seen to stop, as opposed to merely not being seen."""
        return self._watched_s >= max(4, 1.5 * period_s) or self._watched_since_s >= SEEN_AGAIN_S
