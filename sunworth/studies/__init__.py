"""One package per study: its keys and its wiring."""
