"""Numbers from one solution: bill, energy, market value and finance."""
