"""Listing or counting all classes of BH(n, q). Start at ``butson``; ``docs/background/enumeration.md`` has the method.

Unless a theorem rules them out, a run (``runs``) lists the seeds, which are the first few rows, has workers complete
them (``rectangles``), and checks the counts. It keeps its classes in a store (``checkpoints``), or only their numbers
(``tallies``). ``forecast`` says how long it will take, and ``results`` is what users get. The inner loops are in
``kernels/enumeration/``.
"""
