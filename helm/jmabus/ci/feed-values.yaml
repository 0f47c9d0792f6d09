# The least that does something: JMA's free feeds, and a Kafka without authentication.
image:
  repository: registry.example.com/jmabus
kafka:
  bootstrap: kafka:9092
sources:
  feed:
    enabled: true
