"""Engines, strategies and forecasts: a problem in, a solution out."""
