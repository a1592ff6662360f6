"""The `atx` command: the only place that knows every service."""
