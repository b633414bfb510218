"""Pictures and their motion in; who is there and who moves out."""
