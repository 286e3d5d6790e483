"""From a numerical matrix to a theorem: existence proofs and exact forms. ``docs/certification.md`` has the proofs."""
