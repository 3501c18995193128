"""The Python functions, which run in this process with no server."""
