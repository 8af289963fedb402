"""The local web server of the live page and of the debugger's. It serves no files, and obeys only its own page."""

import asyncio
import hmac
import os
import re
import secrets
import socket
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from aiohttp import web

from swarm.debugger.debugger import Debugger
from swarm.debugger.shell import Shell
from swarm.io.errors import InputError, RunFailed
from swarm.recording.reader import Recording
from swarm.viewer.debugging import Session
from swarm.viewer.following import Follower
from swarm.viewer.page import as_json, assemble
from transport.errors import describe

_MOST_BYTES = 16_384  # of a request
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?")  # an ssh tunnel may have another port
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "same-origin", "X-Frame-Options": "DENY"}
_HEADERS |= {"X-Content-Type-Options": "nosniff"}


class Server:
    """Shows the run that `follower` reads, or the debugger of `session`. It listens from the moment that it is made."""

    def __init__(self, follower: Follower | None = None, session: Session | None = None, port: int = 0) -> None:
        self._follower, self.session, self._token = follower, session, secrets.token_urlsafe(24)
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except (OSError, OverflowError) as error:
            cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            raise InputError(f"--port {port}: cannot listen there: {cause}") from None
        self.url = f"http://127.0.0.1:{self._socket.getsockname()[1]}/?token={self._token}"
        self._reading, self._debugging = ThreadPoolExecutor(1), ThreadPoolExecutor(1)

    async def serve(self) -> None:
        """Until it is cancelled, or a debugger that has the page to itself is told to quit."""
        self._quit = asyncio.Event()
        app = web.Application(middlewares=[self._guard], client_max_size=_MOST_BYTES)
        app.add_routes([web.get("/", self._page), web.get("/news", self._news)])
        app.add_routes([web.post("/debugger", self._debug), web.post("/pause", self._pause)])
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
        await runner.setup()
        try:
            await web.SockSite(runner, self._socket).start()
            await self._quit.wait()
        finally:
            if self.session:
                self.session.pause()
            await runner.cleanup()
            self._debugging.shutdown(cancel_futures=True)

    @web.middleware
    async def _guard(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not _LOOPBACK.fullmatch(host) or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="This server answers only its own page, on 127.0.0.1.")
        if not hmac.compare_digest(request.query.get("token", "").encode(errors="replace"), self._token.encode()):
            raise web.HTTPForbidden(text="The token is missing or wrong. Open the whole address that swarm printed.")
        response = await handler(request)
        response.headers.update(_HEADERS)
        return response

    async def _page(self, request: web.Request) -> web.Response:
        kind = "live" if self._follower and "debug" not in request.query else "debugger"
        return web.Response(text=assemble("swarm", {"served": kind}, served=True), content_type="text/html")

    async def _news(self, request: web.Request) -> web.Response:
        since = request.query.get("since", "0")
        if not self._follower or not re.fullmatch(r"[0-9]{1,12}", since):
            raise web.HTTPBadRequest(text="There is no such news.")
        text = await asyncio.get_running_loop().run_in_executor(self._reading, self._follower.news, int(since))
        return web.Response(text=text, content_type="application/json")

    async def _debug(self, request: web.Request) -> web.Response:
        try:
            asked = await request.json()
        except (ValueError, LookupError, RecursionError):
            raise web.HTTPBadRequest(text="A request must be a JSON object.") from None
        text = await asyncio.get_running_loop().run_in_executor(self._debugging, self._answer, asked)
        if self.session and self.session.shell.done and not self._follower:
            self._quit.set()
        return web.Response(text=text, content_type="application/json")

    async def _pause(self, _: web.Request) -> web.Response:
        if self.session:
            self.session.pause()
        return web.json_response({})

    def _answer(self, asked: Any) -> str:
        try:
            if self._follower and (self.session is None or (isinstance(asked, dict) and asked.get("do") == "attach")):
                self._attach(self._follower)
            assert self.session is not None
            return as_json(self.session.answer(asked))
        except (InputError, RunFailed) as error:
            return as_json({"error": str(error)})
        except Exception as error:  # a part of the user's may raise as it is built
            return as_json({"error": describe(error)})

    def _attach(self, follower: Follower) -> None:
        """Debug the recording as far as it has been written. An earlier session's interventions are saved first."""
        said = self.session.close() if self.session else ""
        self.session = Session(Shell(Debugger(Recording(follower.path, checked=False))), said)
