"""Where markets come from: bundled scenarios, the generator and files."""
