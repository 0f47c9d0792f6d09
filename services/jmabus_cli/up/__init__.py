"""`jmabus up`: a bus, the services on it, a source, and the events as they come out."""
