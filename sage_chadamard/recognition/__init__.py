"""What a matrix is. Start at ``lookup``, which compares it with all that is known.

``membership`` tests one family, by the ``relations`` among its phases and the ways in which a matrix ``fits`` them.
``blocks`` finds Diţă and Kronecker forms, and ``regular`` circulant and cocyclic ones.
"""
