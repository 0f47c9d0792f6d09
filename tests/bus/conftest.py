import pytest

from tests.support.secured import secured_broker


@pytest.fixture(scope="package")
def secured(kafka_installation, tmp_path_factory):
    with secured_broker(kafka_installation, tmp_path_factory.mktemp("secured")) as running:
        yield running
