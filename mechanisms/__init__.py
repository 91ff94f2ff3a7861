"""Mechanisms: a market goes in, an outcome comes out."""
