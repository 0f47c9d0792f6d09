import pytest

from tests.faults.cluster import Cluster


@pytest.fixture(scope="package")
def _cluster(kafka_installation):
    with Cluster(kafka_installation) as cluster:
        yield cluster


@pytest.fixture
def cluster(_cluster):
    """A broker that a test may kill, and need not bring back."""
    _cluster.revive()
    return _cluster
