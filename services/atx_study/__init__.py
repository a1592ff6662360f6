"""Studying ATX: simulated and recorded markets, and reports on what it did with them."""
