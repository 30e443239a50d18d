"""Sensors: their signals, default uncertainties and plausible readings."""
