"""The household report: its plots, its tables and its PDF summary."""
