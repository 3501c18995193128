"""The AC and linear AC optimal power flows, by successive LPs."""
