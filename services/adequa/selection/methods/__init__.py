"""One class for each method."""
