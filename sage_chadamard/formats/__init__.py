"""Private. Readers and writers. Input is parsed, and never executed or unpickled."""
