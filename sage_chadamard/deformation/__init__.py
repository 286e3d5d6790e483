"""The affine families through a matrix. Start at ``affine_families``; ``docs/background/families.md`` has the method.

``branching`` cuts down the space of all directions, by the ways in which the terms of each inner product can cancel.
``affine_families`` keeps the largest spaces, and adds guesses where that takes too long.
"""
