"""The demo: simulated markets and subscribers, and a view of them."""
