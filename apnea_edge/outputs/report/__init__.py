"""A night as one HTML page, with no script and nothing to fetch."""

from .page import as_html

__all__ = ["as_html"]
