"""Network modelling: readers, checks, islands and distribution factors."""
