"""The manual, served at /help/, and which part of it each page links to."""
