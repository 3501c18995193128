"""What one more MW of a class of generators saves, in each sample or year."""
