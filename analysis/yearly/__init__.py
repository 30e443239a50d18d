"""A year's yield and the best tilt."""
