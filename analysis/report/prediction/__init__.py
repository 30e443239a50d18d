"""The report of `model`, for one design or several."""
