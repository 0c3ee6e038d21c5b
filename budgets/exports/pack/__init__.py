"""The audit pack. `layout`, `archive`, `trail` and `figures` check one, and need no Django."""
