"""What dispatches many times: lifetime, sizing, orientation choice and equilibrium."""
