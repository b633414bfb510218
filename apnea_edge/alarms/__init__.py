"""Vital signs and commands in; alarms and changes of arming out. Nothing else sets an alarm."""
