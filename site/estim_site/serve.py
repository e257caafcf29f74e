"""Serves the built site on this machine, and rebuilds it when a source changes."""

import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from watchfiles import watch

from estim_site.bundle.runtime import BOOK_PACKAGES
from estim_site.output import MANIFEST
from estim_site.paths import WEB, package
from estim_site.problems import BuildError
from estim_site.progress import console


class Handler(SimpleHTTPRequestHandler):
    """Static files, quietly."""

    protocol_version = "HTTP/1.1"

    def guess_type(self, path: Any) -> str:
        # Some Windows registries call scripts plain text, which browsers refuse to run.
        return "text/javascript" if str(path).endswith(".js") else super().guess_type(path)

    def end_headers(self) -> None:
        if self.path.endswith(("/", ".html")):
            self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:
            self.close_connection = True

    def log_message(self, format: str, *args: Any) -> None:
        pass


def serve(content: Path, out: Path, port: int, draft: list[str], cached: bool = True) -> None:
    try:
        server = ThreadingHTTPServer(("127.0.0.1", port), partial(Handler, directory=str(out)))
    except (OSError, OverflowError) as error:
        raise BuildError(f"Cannot serve on port {port} ({error}); choose another --port") from None
    # Each build is a new process, so that edits to Python code take effect too.
    command = [sys.executable, "-P", "-m", "estim_site", f"--content={content}", f"--out={out}"]
    command += [f"--draft={slug}" for slug in draft] + ([] if cached else ["--no-cache"])

    def rebuild() -> None:
        if subprocess.run(command).returncode == 0:
            return
        if not (out / MANIFEST).is_file():
            raise BuildError("There is no site to serve.")
        console.print("The last good site is still being served.")

    with server:
        rebuild()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        sources = [content, WEB, *map(package, (*BOOK_PACKAGES, "estim_site"))]
        announced = False
        for changes in watch(*sources, yield_on_timeout=True, rust_timeout=300):
            if not announced:
                console.print(f"Serving http://127.0.0.1:{server.server_port}/ (Ctrl+C stops)")
                announced = True
            if any(not _belongs_to(out, Path(path)) for _, path in changes):
                rebuild()


def _belongs_to(out: Path, path: Path) -> bool:
    """Whether a path is the build's own doing: the site, or the scratch folder beside it."""
    return any(p == out or p.name.startswith(f".{out.name}.") for p in (path, *path.parents))
