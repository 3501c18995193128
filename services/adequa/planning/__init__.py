"""What the analyses of several studies share: paired samples, standards, and the search over load."""
