"""The audit pack. `contents` makes one; the other modules check one, and need no Django."""
