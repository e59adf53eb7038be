"""The scenario schema, the studies, sweeps, results and bundled examples."""
