"""The views for a class: lessons, playing as a buyer, and what-if."""
