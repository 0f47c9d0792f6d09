"""Why there is no broker. Each message is written to be shown to the user as it is."""


class KafkaUnavailable(Exception):  # noqa: N818
    """This machine cannot run Kafka: it lacks Java, or a way to get the jars."""


class BrokerError(Exception):
    """Kafka is here but did not start: a port is taken, say, or a setting is wrong."""
