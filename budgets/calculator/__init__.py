"""The calculator: a one-off budget with no records."""
