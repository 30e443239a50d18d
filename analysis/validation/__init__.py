"""The `analyze` command: the measured efficiency in one window, and each model's prediction and verdict."""
