"""The questions that Adequa answers, one module for each. `declaration.py` says what such a module holds."""
