"""DC and the copper plate: one problem, a compiled solver for it, and a plain twin that gives the same answers."""
