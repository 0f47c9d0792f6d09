"""The board's files. They hold no data, so they need no token."""

from importlib.resources import files
from pathlib import PurePath

from aiohttp import web

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def board_routes() -> list[web.RouteDef]:
    contents = {
        entry.name: (entry.read_bytes(), content_type)
        for entry in files(__package__).joinpath("board").iterdir()
        if (content_type := _TYPES.get(PurePath(entry.name).suffix))
    }

    async def send_file(request: web.Request) -> web.Response:
        found = contents.get(request.match_info.get("file", "index.html"))
        if found is None:
            raise web.HTTPNotFound
        return web.Response(body=found[0], content_type=found[1], charset="utf-8")

    return [web.get("/", send_file), web.get("/board/{file}", send_file)]
