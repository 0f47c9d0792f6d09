"""Files that are generated from the source, so that they cannot drift from it.

A generator is a module with `files()`, which yields each path with its content, and `OWNED`,
the glob patterns of what it writes. To add one, list it in `outputs.GENERATORS`.
"""
