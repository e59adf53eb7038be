"""The equilibrium of many homes and the market that they move."""
