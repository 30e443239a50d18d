"""The `compare` command: collectors, fluids, flows, days or curves against the first of them."""
