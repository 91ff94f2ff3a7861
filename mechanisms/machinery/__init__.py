"""What the mechanisms are built from."""
