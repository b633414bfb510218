"""A settings file and options in; checked, typed settings and profiles out."""
