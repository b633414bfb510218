"""The SD card: its recipe, the files that go on it, and its checks. See docs/card.md."""
