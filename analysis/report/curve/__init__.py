"""The report that `curve` writes."""
