"""What a collector should deliver at an operating point, and how much of it a house needs."""
