import pytest

from tests.support.dmdata_rig import Rig
from tests.support.dmdata_server import DmdataServer


@pytest.fixture
async def server():
    async with DmdataServer(ping_interval=0.1) as server:
        yield server


@pytest.fixture
def rig(server):
    return Rig(server)
