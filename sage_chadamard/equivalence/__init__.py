"""Groups, equivalence, canonical forms and invariants of a matrix. Start at ``routes``.

``routes`` finds a group or an equivalence in the strongest way that the entries allow, through ``certified_route``,
``exact/proofs.py`` or ``numerical_route``. ``notions`` adds conjugation, transposition and Galois maps.

What users get is in ``automorphisms``, ``comparison``, ``certificates``, ``canonical``, ``flags`` and ``invariants``.
``refinement`` polishes a matrix and keeps its group.
"""
