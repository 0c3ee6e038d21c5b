"""The engine: budget documents and their evaluation. It needs no Django and no database."""
