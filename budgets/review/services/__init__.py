"""Every change of a review state, and what a signature covers."""
