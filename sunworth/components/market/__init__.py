"""The keys of a power system, and the arrays that they stand for."""
