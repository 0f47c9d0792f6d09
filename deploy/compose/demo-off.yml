# What docker-compose.yml extends once JMABUS_SOURCES names a real source.

services:
  pipeline:
    environment:
      JMABUS_TOPIC_PREFIX: jma.
      # These come from the shell or from .env. Every other setting comes from .env alone.
      JMABUS_SOURCES:
      JMABUS_DMDATA_API_KEY:
      JMABUS_PUSH_TOKEN:

  # Scaled to nothing and not left out, so that `up` removes a demo that is still playing.
  player:
    scale: 0
