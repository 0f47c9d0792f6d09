import pytest

from tests.client.helpers import Cluster


@pytest.fixture
async def cluster():
    return await Cluster().create()
