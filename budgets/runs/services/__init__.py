"""Every change to a run, its rows and its samples."""
