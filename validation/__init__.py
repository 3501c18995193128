"""Published tables beside Adequa's figures. `make validate` prints them all, as docs/validation.md holds them."""
