"""The report that `size` writes for a collector."""
