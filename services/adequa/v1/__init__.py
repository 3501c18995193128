"""Code generated from protos/adequa/v1 by `make protos`."""
