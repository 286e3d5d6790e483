"""Sorting many matrices into classes. Start at ``run``.

It cuts the input into ``batches``, which ``workers`` summarise, and merges them in order into a ``store``. That is an
SQLite ``database`` with a ``lock``, and it counts what it has seen, so that a run can resume. ``results`` is what
users get. The enumeration and the solver use the same pool and the same store.
"""
