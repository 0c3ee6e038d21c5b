"""How often value ± U holds the truth, in simulated laboratories."""
