"""A tank as the heat meter: its stored heat, the efficiency of the whole system, and its loss at night."""
