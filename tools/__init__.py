"""Programs for developing jmabus. They are not installed with it."""
