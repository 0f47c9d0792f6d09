"""Our rules and dashboards as data, and a real Prometheus on loopback to run them."""

import json
import subprocess

import aiohttp
import yaml

from jmabus_cli.broker import free_port
from tests.support.corpus import ROOT
from tests.support.programs import program
from tests.support.waiting import until

FOLDER = ROOT / "deploy/prometheus"
RULES = [
    rule
    for group in yaml.safe_load((FOLDER / "alerts.yml").read_text("utf-8"))["groups"]
    for rule in group["rules"]
]
DASHBOARDS = {
    file.stem: json.loads(file.read_text("utf-8"))
    for file in sorted((ROOT / "deploy/grafana/dashboards").glob("*.json"))
}
PANEL_QUERIES = [
    target["expr"]
    for dashboard in DASHBOARDS.values()
    for panel in dashboard["panels"]
    for target in panel["targets"]
]


def promtool(*arguments, stdin=None):
    command = [program("promtool"), *map(str, arguments)]
    result = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


class Prometheus:
    def __init__(self, directory, configuration):
        self._directory = directory
        self._configuration = configuration
        self._address = f"127.0.0.1:{free_port()}"

    async def __aenter__(self):
        file = self._directory / "prometheus.yml"
        file.write_text(yaml.safe_dump(self._configuration))
        with (self._directory / "prometheus.log").open("wb") as log:
            self._process = subprocess.Popen(
                [
                    program("prometheus"),
                    f"--config.file={file}",
                    f"--storage.tsdb.path={self._directory / 'tsdb'}",
                    f"--web.listen-address={self._address}",
                ],
                stderr=log,
            )
        self._session = aiohttp.ClientSession(f"http://{self._address}")
        try:
            await until(self._is_ready, "Prometheus to be ready")
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *_):
        self._process.kill()
        self._process.wait()
        await self._session.close()

    async def get(self, path, **parameters):
        async with self._session.get(f"/api/v1/{path}", params=parameters) as response:
            body = await response.json()
        assert body["status"] == "success", (parameters, body)
        return body["data"]

    async def query(self, expression):
        """The labels and value of each series."""
        found = (await self.get("query", query=expression))["result"]
        return [(series["metric"], float(series["value"][1])) for series in found]

    async def _is_ready(self):
        assert self._process.poll() is None, (self._directory / "prometheus.log").read_text()
        try:
            async with self._session.get("/-/ready") as response:
                return response.ok
        except aiohttp.ClientError:
            return False
