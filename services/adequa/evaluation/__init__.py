"""State evaluation: the least load that must be shed in each state."""
