"""The one runtime that does every service's I/O: read, apply, batch, append, snapshot, recover."""
