"""How much input is accepted. JMA's largest telegrams are about 5 MB and 12 levels deep."""

MAX_BYTES = 32 * 1024 * 1024
MAX_DEPTH = 64
