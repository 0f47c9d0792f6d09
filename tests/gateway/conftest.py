import pytest

from tests.support.gateway import demo_events
from tests.support.pipeline import MemoryPipeline


@pytest.fixture
async def pipeline():
    async with MemoryPipeline() as running:
        yield running


@pytest.fixture
def events():
    return demo_events()
