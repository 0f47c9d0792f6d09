"""The leaves that events leave out on purpose, each with its reason."""
