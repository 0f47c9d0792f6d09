"""Subscribe to events and state."""
