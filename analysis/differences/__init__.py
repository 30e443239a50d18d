"""The difference between a measurement and a prediction or another measurement, and the verdict on it."""
