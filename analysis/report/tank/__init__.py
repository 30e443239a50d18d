"""The report of a system that was measured by its tank."""
