"""Where telegrams come from. `interface.py` says what a source is; `registry.py` lists them."""
