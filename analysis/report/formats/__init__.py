"""Writes a document as HTML, PDF and Word, and its tables as CSV and LaTeX."""
