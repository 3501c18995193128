"""Optimal power flow by successive LPs: AC, linear AC, DC with remedial actions, and the market."""
