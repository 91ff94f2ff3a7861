"""The rules of `bargaining`, a file for each side, and the fused loop over them."""
