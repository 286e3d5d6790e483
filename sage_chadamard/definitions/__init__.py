"""Private. The known matrices and families as plain definitions, which ``catalogue`` wraps for users."""
