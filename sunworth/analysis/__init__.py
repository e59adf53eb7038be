"""Metrics, finance, plots and the report."""
