"""The manual's definitions, computed the slow way from a system's rows. Nothing here imports the product."""
