"""Turns sentences and formulas into what every format can print: runs of text, and trees of mathematics."""
