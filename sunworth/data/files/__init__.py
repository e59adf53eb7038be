"""The general file reader: bytes, then a grid of cells, then a table, then one series."""
