"""Least-squares fits that carry their covariance."""
