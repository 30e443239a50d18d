"""The `budget` command: forecasts a test's uncertainty, and says what to improve."""
