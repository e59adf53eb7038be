"""What solar power is worth, from one roof to the German-Austrian market."""
