"""Writes results as HTML and PDF reports, figures and tables. It computes nothing."""
