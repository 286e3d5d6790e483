"""Group theory, all of it done by GAP through libgap or gappy. Start at ``session``, which calls the code in ``gap/``.

``structure`` and ``semidirect`` ask the questions, ``permutations`` makes Sage's groups, ``syntax`` writes GAP code,
and ``export`` the files that plain GAP reads.
"""
