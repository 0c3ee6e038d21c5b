"""A method, read: in words, by its performance, and against a change. Nothing here writes."""
