"""`/metrics`, `/healthz` and `/readyz`."""

from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from jmabus.runtime.health import Health


def operations_routes(health: Health) -> list[web.RouteDef]:
    async def metrics(_request: web.Request) -> web.Response:
        headers = {"Content-Type": CONTENT_TYPE_PLAIN_0_0_4}
        return web.Response(body=generate_latest(), headers=headers)

    async def healthz(_request: web.Request) -> web.Response:
        stuck = health.stuck_loops()
        return web.json_response({"ok": not stuck, "stuck": stuck}, status=503 if stuck else 200)

    async def readyz(_request: web.Request) -> web.Response:
        reasons = health.reasons_not_ready()
        body = {"ok": not reasons, "reasons": reasons}
        return web.json_response(body, status=503 if reasons else 200)

    return [web.get("/metrics", metrics), web.get("/healthz", healthz), web.get("/readyz", readyz)]
