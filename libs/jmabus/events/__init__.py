"""Document to event. Pure: no clock, no I/O.

`normalise.py` reads the envelope and hands the body to the type's `Family`, which `registry.py`
finds. Each category's sub-package holds its shapes and readers.
"""
