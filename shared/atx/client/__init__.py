"""The asyncio client. Import its classes from `atx`."""
