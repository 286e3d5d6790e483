"""The known matrices and families as plain definitions, which ``catalogue`` wraps for users. Start at ``known``.

``known`` builds an entry from its name. A matrix is written out in ``named``, comes from a general construction in
``classical``, or is read from ``data/`` by ``stored``. ``classified`` has the complete lists of Butson classes, and
``developed`` builds a matrix from its first rows. ``literature`` has the references and the published figures.

``families`` says what any family can do, and defines the affine kind. The other kinds are in ``lettered`` and
``rational``. The families themselves are in ``affine``, ``nonaffine``, ``implicit`` and ``data/``. ``generic`` finds
the automorphisms that all members of a family share.

``formulas`` prints a matrix in letters, and ``help`` writes the help page of each entry.
"""
