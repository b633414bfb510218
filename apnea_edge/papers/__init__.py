"""Frames or signals in; each paper's own result out, to compare. Nothing live imports it."""
