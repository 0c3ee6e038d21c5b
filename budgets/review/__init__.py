"""Review: submitting, signing, returning and amending results and methods. Also Home."""
