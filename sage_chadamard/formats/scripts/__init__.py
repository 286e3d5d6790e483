"""Reading the matrices in a script or a LaTeX document, without running it. Start at ``following``.

A script is read in stages:

1. ``dialects`` finds the language.
2. ``statements`` cuts the text by that language's rules, and adds the blocks round each statement.
3. ``following`` gives each statement to ``assignments``, which evaluates it by the grammar of ``expressions``. That has
   its lists from ``literals``, its functions from ``vocabulary``, and its operations from ``values``.
4. A statement that cannot be evaluated goes to ``variables``, which spoils what ``effects`` says it may touch.

``variables`` also holds the matrices back. Warnings are raised as records are handed out, so never in a worker.
``latex`` puts a document's formulas into the same grammar.

**This reader is frozen.** The language that it evaluates does not grow, so nothing is added to ``vocabulary``. Where a
script is silently misread, make that a warning or a refusal. To warn of less, add to the harmless names in ``effects``.
After either change, add a statement to ``tests/helpers/interpreters.py``. This runs so many random scripts in each
interpreter that is installed, and compares::

    CHADAMARD_SCRIPTS=1000 pytest -s tests/formats/scripts/test_against_interpreters.py
"""
