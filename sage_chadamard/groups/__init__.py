"""Private. Group theory, all of it done by GAP, through libgap or gappy."""
