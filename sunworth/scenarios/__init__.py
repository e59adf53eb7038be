"""Reading a scenario, sweeps, results and examples."""
