"""The parts that all results share: quantities, provenance, line styles and JSON."""
