"""The arithmetic of the invariants: arrays in, values out. Start at ``haagerup``, which is the simplest.

``defect`` and ``minors`` have the others, and ``counting`` tallies values that are known only to a tolerance. The
evidence is added above, in ``equivalence/invariants.py``.
"""
