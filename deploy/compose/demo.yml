# What docker-compose.yml extends while JMABUS_SOURCES is empty.

services:
  pipeline:
    environment:
      JMABUS_TOPIC_PREFIX: demo.
      # The demo is no source, so an empty directory stands in for one and makes heartbeats ok.
      JMABUS_SOURCES: directory
      JMABUS_DIRECTORY_PATH: /telegrams
      JMABUS_GATEWAY_EEW: "true"
    tmpfs: ["/telegrams:mode=755"]

  player:
    scale: 1
