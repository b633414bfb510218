"""A night in; one HTML file out, with no script and nothing to fetch."""

from .document import as_html

__all__ = ["as_html"]
