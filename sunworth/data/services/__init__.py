"""The public services that `sunworth download` asks. Nothing else uses the network."""
