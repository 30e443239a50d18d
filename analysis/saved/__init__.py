"""Saved tests: their file, and what has changed since one was saved. Nothing here loads numpy until it must."""
