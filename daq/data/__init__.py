"""Readings in memory, raw and converted, with their summary, warnings and steadiness."""
