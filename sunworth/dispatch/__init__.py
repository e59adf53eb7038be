"""Exact fast kernels, battery controllers and forecasts: arrays in, arrays out."""
