"""Exact entries, and proofs on them. Start at ``proofs``, which has the questions that other packages ask.

A matrix holds a recipe for its entries (``recipes``), since most answers need none. The recipe builds ``entries``,
which are small integers that name ``units``: ``roots`` of unity, algebraic numbers in ``fields``, ``symbolic``
expressions, or ``precise`` phases of many digits. ``intake`` chooses among these for a Sage matrix, with the help of
``enclosures``.

``patterns`` and ``functions`` are matrices in letters. ``lattices`` guesses an exact form, and ``monomials`` checks it.
``elimination`` solves linear equations in integers.

Sage is imported only when it is needed, through ``runtime``, whose object ``sage`` gives its names. It is used only on
the ``main_thread``.
"""
