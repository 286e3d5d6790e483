"""Private. From phases to permutations: validation, colouring, graphs and the search over pivots."""
