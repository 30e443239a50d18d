"""Before a test: the uncertainty that a bench will reach, and what to improve."""
