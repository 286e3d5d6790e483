"""Private. All that reads a language, LaTeX included."""
