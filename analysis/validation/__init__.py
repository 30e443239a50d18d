"""One window of a test: its measured efficiency, and the verdict on each model."""
