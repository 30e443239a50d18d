"""The `annual` command: a year's yield and the best tilt."""
