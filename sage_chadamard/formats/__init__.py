"""Reading and writing files of matrices. Start at ``reading``. Input is parsed, and never executed or unpickled.

A file is read in two steps. First it is cut into ``records``, each the unparsed text or array of one matrix. ``text``
turns bytes into lines, ``reading`` tells the layouts apart, and one of these modules cuts:

- ``rows``: one row a line, as in tables and printouts
- ``packed``: one matrix a line
- ``documents`` and ``foreign``: this package's JSON, and that of other programs
- ``workspaces``, with ``converters``: the files of named arrays of Octave, numpy and MATLAB, and spreadsheets
- ``scripts``: programs and LaTeX

Then ``parsing`` makes a matrix of each record, perhaps in a worker. ``interpretation`` reads each entry with the
arithmetic of ``scalars``, and decides whether the numbers are entries, exponents or phases. Between the steps,
``parsing.in_one_notation`` takes out the standard basis, which the records still hold. Both cut text with ``brackets``.

``writing`` has every format that is written.
"""
