"""The `jmabus` command."""
