"""Groups, equivalence, canonical forms and invariants of a matrix. Start at ``routes``.

``routes`` finds a group or an equivalence in the strongest way that the entries allow, through ``certified_route``,
``exact/proofs.py`` or ``numerical_route``. ``notions`` adds conjugation, transposition and Galois maps.

What users get is in ``automorphisms``, ``comparison``, ``certificates``, ``canonical``, ``flags`` and ``invariants``.
``near_misses`` looks further after a numerical No. ``refinement`` polishes a matrix, and finds a special one near it.
"""
