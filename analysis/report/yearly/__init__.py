"""The report that `annual` writes."""
