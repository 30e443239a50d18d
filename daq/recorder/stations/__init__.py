"""Each instrument at work in a run: read on schedule, and brought back after a fault."""
