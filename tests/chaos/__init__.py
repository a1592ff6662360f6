"""Real processes under load and under faults, checked from the clients' side."""
