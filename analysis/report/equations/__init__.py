"""The equations that a full report prints, their symbols, and the calculation line by line."""
