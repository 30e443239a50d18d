"""Finds why a test disagrees with a model, and fits numbers of the bench file to a test."""
