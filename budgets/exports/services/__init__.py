"""Everything that leaves as a file. Exporting changes no record, so every role may do it."""
