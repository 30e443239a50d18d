"""The `analyze` command: the measured efficiency in one window, and the verdict on each model."""
