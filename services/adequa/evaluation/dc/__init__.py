"""DC least shedding: a plain solver for one state, and a batched fast path that gives its answers."""
