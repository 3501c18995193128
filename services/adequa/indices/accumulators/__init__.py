"""One accumulator for each kind of result beyond the indices."""
