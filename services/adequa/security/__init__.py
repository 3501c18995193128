"""What outages do before operators act."""
