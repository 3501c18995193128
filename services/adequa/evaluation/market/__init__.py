"""Market clearing: offers and bids at the least cost, on any network model."""
