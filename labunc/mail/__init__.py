"""The digest: one mail for each person, with what waits for them."""
