"""The `model` and `size` commands: a collector's output at an operating point, and the area for a house."""
