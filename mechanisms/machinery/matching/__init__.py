"""The fused loop of Algorithm 1."""
