"""Mutually unbiased bases. ``docs/background/unbiased-bases.md`` has the mathematics.

For the vectors that are unbiased to I and H, start at ``vectors``:

- ``solutions`` finds them numerically, and ``cover`` proves that there are no others.
- ``cliques`` turns them into bases, and the proof into a bound on the size of a set.
- ``verifier`` checks their boxes again, and imports nothing of the package.

For a set of bases, start at ``sets``:

- ``layouts`` finds the bases in an array, and ``complete_sets`` builds those of a prime power.
- ``gram`` is the search for equivalences, and ``symmetries`` has the group and the certificate that users get.
"""
