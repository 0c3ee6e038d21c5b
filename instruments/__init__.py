"""The register: glassware, balances, reference materials, analysers, and their certificates."""
