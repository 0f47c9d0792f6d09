"""What every service shares: settings, logs, metrics, health, and the loop of a stage."""
