"""The method of Östergård and Valtonen: from phases to permutations. Start at ``pivot_search``.

``validation`` turns an array into ``phases.Phases``, with the help of ``precision`` and ``butson``. ``pivot_search``
finds groups and equivalences by ``dephasing`` at one entry after another, and asks nauty through ``graph``. ``cosets``
lists the elements of what it has found.

The other modules only save time, by telling pivots apart before nauty sees them (``profiles``, ``quadruples``,
``signatures``, ``probes``) or by doing without it (``descent``). ``docs/architecture.md`` says when each is used.
"""
