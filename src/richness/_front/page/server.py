"""Take uploads and requests from the page, and hand the work to other processes."""

from __future__ import annotations

import asyncio
import hmac
import json
import re
import secrets
import shutil
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from richness._files.options import MAX_BYTES
from richness._front.page import downloads, steps
from richness._front.page.examples import EXAMPLES
from richness._front.page.questions import QUESTIONS
from richness._front.page.tables import Source
from richness._front.page.workers import Job, Pool

_MOST_KEPT = 40
"""How many jobs are kept, and how many uploads. The oldest go first."""
_SECONDS_TO_WAIT = 0.4
"""How long a request waits for its job, before it answers with the progress."""
_SECURITY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"
}
_MEDIA_TYPES = {
    "csv": "text/csv",
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "py": "text/plain",
    "txt": "text/plain",
}


class _Handlers:
    """The handlers of the routes, and the jobs and uploads that they share."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.pool = Pool(steps.warm_up)
        self.secret = secrets.token_bytes()
        self.jobs: dict[str, Job] = {}
        self.uploads: dict[str, Source] = {}

    async def page(self, _: Request) -> Response:
        presets = {name: example.settings for name, example in EXAMPLES.items()}
        html = steps.TEMPLATES.get_template("page.html").render(
            questions=QUESTIONS, presets=presets
        )
        return HTMLResponse(html, headers=_SECURITY_HEADERS)

    async def upload(self, request: Request) -> Response:
        _require_our_page(request)
        name, key = request.query_params.get("name", ""), secrets.token_hex(12)
        safe_suffix = re.sub(r"[^A-Za-z0-9.]", "", Path(name).suffix)[:12]
        path = self.folder / key / f"table{safe_suffix}"
        path.parent.mkdir()
        try:
            with path.open("wb") as saved:
                async for chunk in request.stream():
                    saved.write(chunk)
                    if saved.tell() > MAX_BYTES:
                        raise OSError(f"the page takes up to {MAX_BYTES / 1e9:g} GB")
        except OSError as error:
            shutil.rmtree(path.parent, ignore_errors=True)
            raise HTTPException(413, f"The file could not be kept: {error}.") from None
        self.uploads[key] = Source("file" if name else "paste", name, str(path))
        while len(self.uploads) > _MOST_KEPT:
            oldest = self.uploads.pop(next(iter(self.uploads)))
            shutil.rmtree(Path(oldest.path).parent, ignore_errors=True)
        return JSONResponse({"id": key})

    async def start_job(self, request: Request) -> Response:
        """Render a step of the page, unless a job for the same table and options can be reused."""
        _require_our_page(request)
        try:
            body = await request.json()
            given = {
                str(name): [*map(str, texts)] for name, texts in body["values"].items() if texts
            }
            source = self._source(body["source"])
            step, is_confirmed = str(body["step"]), bool(body.get("sure"))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise HTTPException(400, "That table is no longer here. Upload it again.") from None
        given = steps.of_step(given, step)
        key = self._job_key(source, step, given)
        job = self.jobs.pop(key, None)  # It is put back as the newest.
        if job is None or _must_run_again(job, is_confirmed):
            work = steps.Request(source, step, given, is_confirmed, key, self.folder)
            job = self.pool.start(steps.render, work)
        self.jobs[key] = job
        while len(self.jobs) > _MOST_KEPT:
            oldest = next(iter(self.jobs))
            self.jobs.pop(oldest).is_cancelled = True
            downloads.saved_at(self.folder, oldest).unlink(missing_ok=True)
        return await _state(key, job)

    def _source(self, name: str) -> Source:
        """An example, or an upload. Raises KeyError if there is neither of this name."""
        return Source("example", name) if name in EXAMPLES else self.uploads[name]

    def _job_key(self, source: Source, step: str, given: dict[str, list[str]]) -> str:
        """A key that is the same for the same request, and that no other site can guess."""
        request = json.dumps([source, step, given], sort_keys=True).encode()
        return hmac.new(self.secret, request, "sha256").hexdigest()[:24]

    async def poll_or_cancel(self, request: Request) -> Response:
        key = request.path_params["key"]
        if key not in self.jobs:
            raise HTTPException(404, "That result is no longer here.")
        job = self.jobs[key]
        if request.method == "DELETE":
            job.is_cancelled = not job.ended.is_set()
        return await _state(key, job)

    async def download(self, request: Request) -> Response:
        key, name = request.path_params["key"], request.path_params["name"]
        kind = name.rpartition(".")[2]
        is_safe_name = re.fullmatch(r"[\w.]+", name, re.ASCII) is not None
        if key not in self.jobs or kind not in _MEDIA_TYPES or not is_safe_name:
            raise HTTPException(404, "That result is no longer here. Open its step again.")
        job = self.pool.start(downloads.export, downloads.saved_at(self.folder, key), kind)
        while not job.ended.is_set():
            await asyncio.sleep(0.05)
        if job.result is None:
            raise HTTPException(500, job.problem or "The download was cancelled.")
        headers = _SECURITY_HEADERS | {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(job.result, media_type=_MEDIA_TYPES[kind], headers=headers)


def _must_run_again(job: Job, is_confirmed: bool) -> bool:
    """Whether a job failed, was cancelled, or only asked for the confirmation that now is given."""
    if job.is_cancelled or job.problem:
        return True
    return is_confirmed and job.result is not None and bool(job.result.asks_first)


def _require_our_page(request: Request) -> None:
    """Refuse requests from other sites, which a browser won't let send our header."""
    if "x-richness" not in request.headers:
        raise HTTPException(403, "Only the page itself may ask this.")


async def _state(key: str, job: Job) -> Response:
    """Wait briefly for a job, and then answer with its result or its progress."""
    deadline = time.monotonic() + _SECONDS_TO_WAIT
    while not job.ended.is_set() and time.monotonic() < deadline:
        await asyncio.sleep(0.02)
    return JSONResponse(
        {
            "job": key,
            "ended": job.ended.is_set(),
            "cancelled": job.is_cancelled,
            "stage": job.stage,
            "share": job.share,
            "seconds": time.monotonic() - job.started,
            "problem": job.problem,
            "html": None if job.result is None else job.result.html,
        }
    )


def application(folder: Path) -> Starlette:
    handlers = _Handlers(folder)

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        yield
        handlers.pool.close()
        shutil.rmtree(folder, ignore_errors=True)

    routes = [
        Route("/", handlers.page),
        Route("/uploads", handlers.upload, methods=["POST"]),
        Route("/jobs", handlers.start_job, methods=["POST"]),
        Route("/jobs/{key}", handlers.poll_or_cancel, methods=["GET", "DELETE"]),
        Route("/jobs/{key}/{name}", handlers.download),
        Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
    ]
    hosts = Middleware(TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost"])
    return Starlette(routes=routes, middleware=[hosts], lifespan=lifespan)
