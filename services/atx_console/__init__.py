"""The web console and its HTTP API (§2.30). It signs each person in to NATS as themselves."""

from atx_console.console import Console, Options

__all__ = ["Console", "Options"]
