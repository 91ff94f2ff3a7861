"""The pages, their parts and their Vue templates."""
