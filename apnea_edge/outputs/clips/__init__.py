"""The frames from before an alarm in; a file that plays and replays them out."""
