"""The time axis, file readers, weather, load profiles and bundled reference data."""
