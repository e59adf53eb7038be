"""The parts a scenario is built from: frozen, validated, with units in their names."""
