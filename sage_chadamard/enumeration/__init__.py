"""Listing all classes of BH(n, q). Start at ``butson``; ``docs/enumeration.md`` has the method.

Unless a theorem rules them out, a run lists the seeds, which are the first few rows, has workers complete them
(``rectangles``), and checks the counts. ``checkpoints`` keeps the run in a store, and ``results`` is what users get.
The inner loops are in ``kernels/enumeration/``.
"""
