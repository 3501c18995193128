"""The options: one table that says what each is, and what follows from it. `table.py` is the place to add one."""
