"""The browser page: ``richness app``.

`server` only passes requests on to `workers`, so that no table can stall or end it. In a worker,
`plans` turns one of the `questions` into a call of an analysis, and `steps` returns its HTML.
"""

from __future__ import annotations

import os
import socket
import webbrowser
from pathlib import Path
from tempfile import TemporaryDirectory

from richness._base.problems import needs

HOST = "127.0.0.1"


def serve(port: int, browser: bool) -> None:
    """Serve this computer only. With port 0, any that is free."""
    os.environ["MPLBACKEND"] = "agg"
    with needs("app", "The page"):
        import uvicorn

        from richness import plot  # noqa: F401
        from richness._front.page.server import application
    try:
        listener = socket.create_server((HOST, port))
    except (OSError, OverflowError):
        raise ValueError(
            f"Port {port} can't be used. Choose another, or leave --port out."
        ) from None
    address = f"http://{HOST}:{listener.getsockname()[1]}"
    print(f"The page is at {address}. Press Ctrl+C to stop.", flush=True)
    if browser:
        webbrowser.open(address)
    with listener, TemporaryDirectory(prefix="richness-", ignore_cleanup_errors=True) as folder:
        config = uvicorn.Config(
            application(Path(folder)), log_level="warning", timeout_graceful_shutdown=1
        )
        uvicorn.Server(config).run([listener])
