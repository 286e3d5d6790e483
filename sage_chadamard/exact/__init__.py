"""Private. Exact entries and proofs. Sage is imported only when a number field or a Sage object calls for it."""
