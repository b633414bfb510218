"""Hardware in; frames, readings and presses out. It knows no detector."""
