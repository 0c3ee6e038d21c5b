"""Judging a batch as an analyst would. A module in `rules` is one rule; nothing else lists them."""
