"""Serves the built site on this machine, and rebuilds it when a source changes."""

import io
import os
import socket
import subprocess
import sys
import threading
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, BinaryIO

from watchfiles import watch

from estim_site.bundle.runtime import BOOK_PACKAGES
from estim_site.output import MANIFEST, NOT_FOUND
from estim_site.paths import WEB, package
from estim_site.problems import BuildError
from estim_site.progress import console

_HOST = "127.0.0.1"
# Some Windows registries call these plain text, which browsers refuse to use.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm"}


class Handler(SimpleHTTPRequestHandler):
    """Static files, quietly."""

    protocol_version = "HTTP/1.1"

    def send_head(self) -> BinaryIO | None:
        if not self._is_public(Path(self.translate_path(self.path))):
            return self._not_found()
        if (file := super().send_head()) is None:
            return None
        # On Windows, a file that stayed open for a slow download would block the next build.
        with file:
            return io.BytesIO(file.read())

    def _is_public(self, path: Path) -> bool:
        """Whether it leads to a file in the site, and not into a ``.git`` or the like."""
        try:
            file = path / "index.html" if path.is_dir() else path
            real = file.resolve(strict=True).relative_to(Path(self.directory).resolve())
            names = (*file.relative_to(self.directory).parts, *real.parts)
        except (OSError, RuntimeError, ValueError):
            return False
        return file.is_file() and not any(name.startswith(".") for name in names)

    def _not_found(self) -> BinaryIO:
        page = Path(self.directory) / NOT_FOUND
        text = page.read_bytes() if self._is_public(page) else b"Not found"
        self.send_response(HTTPStatus.NOT_FOUND)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        return io.BytesIO(text)

    def guess_type(self, path: Any) -> str:
        return _TYPES.get(Path(path).suffix) or super().guess_type(path)

    def end_headers(self) -> None:
        if getattr(self, "path", "").partition("?")[0].endswith(("/", ".html")):
            self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:
            self.close_connection = True

    def log_message(self, format: str, *args: Any) -> None:
        pass


class _Server(ThreadingHTTPServer):
    # On Windows the option means that two programs may share the port.
    allow_reuse_address = os.name != "nt"


def listen(site: Path, port: int) -> ThreadingHTTPServer:
    """Take a port for the site, or say why it cannot be had."""
    try:
        if port and _answers(port):
            raise OSError("another program is using it")
        return _Server((_HOST, port), partial(Handler, directory=str(site)))
    except (OSError, OverflowError) as error:
        raise BuildError(f"Cannot serve on port {port} ({error}); choose another --port") from None


def _answers(port: int) -> bool:
    """Windows and macOS let one bind a port on which another program listens at all addresses."""
    with socket.socket() as probe:
        probe.settimeout(0.5)
        return probe.connect_ex((_HOST, port)) == 0


def serve(content: Path, out: Path, port: int, draft: list[str], cached: bool = True) -> None:
    server = listen(out, port)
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
        sources = [content, WEB, *map(package, (*BOOK_PACKAGES, "estim_site"))]
        sources = [
            folder for folder in sources if folder.exists()
        ]  # The build names a missing one.
        watcher = watch(*sources, yield_on_timeout=True, rust_timeout=300)
        next(watcher)  # It is watching now, so an edit during the first build is not missed.
        rebuild()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        console.print(f"Serving http://{_HOST}:{server.server_port}/ (Ctrl+C stops)")
        for changes in watcher:
            if any(not _belongs_to(out, Path(path)) for _, path in changes):
                rebuild()


def _belongs_to(out: Path, path: Path) -> bool:
    """Whether a path is the build's own doing: the site, or the scratch folder beside it."""
    return any(p == out or p.name.startswith(f".{out.name}.") for p in (path, *path.parents))
