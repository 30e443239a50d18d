"""A reader for each instrument of a run. It reads on schedule, and reconnects after a fault."""
