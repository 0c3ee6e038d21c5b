"""A method's uncertainty: what its results achieve, the signed claim, and the evidence for it."""
