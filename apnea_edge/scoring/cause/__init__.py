"""The motion of chest and abdomen in; the cause of each apnea out."""
