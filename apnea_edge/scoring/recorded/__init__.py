"""A whole recorded effort signal, such as a belt's, in; its events out."""
