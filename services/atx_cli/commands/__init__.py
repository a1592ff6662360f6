"""The commands. `atx_cli.app` lists them, and loads only the one that is run."""
