"""Django's SQLite backend, made to answer as PostgreSQL does."""
