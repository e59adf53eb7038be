"""The plots and words of a market report."""
