"""`size` with a collector: the solar fraction of a water heater, by f-chart."""
