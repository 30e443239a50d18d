"""Writes files for people from a recording: a CSV or xlsx table, or a draft of a bench file."""
