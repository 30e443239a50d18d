"""Chooses the window and the samples to analyse, and checks them against a test profile."""
