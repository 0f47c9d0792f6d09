"""Kafka, its in-memory stand-in, and the records that jmabus puts on either."""
