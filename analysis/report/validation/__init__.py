"""The report that `analyze` writes."""
