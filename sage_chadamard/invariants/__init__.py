"""Private. Invariants of equivalence classes: arrays in, values out."""
