"""The steps from a weather file's rows to checked hours. `weather_file.read_weather` runs them."""
