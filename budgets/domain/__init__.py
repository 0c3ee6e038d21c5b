"""The laboratory's rules, on plain dataclasses. Nothing here imports a model."""
