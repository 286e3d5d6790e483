"""Private. Many matrices at once: workers summarise batches, and the store merges them in input order."""
