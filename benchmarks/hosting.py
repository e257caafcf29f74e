"""A plain static host for the benchmarks: it gzips text and wasm, counts bytes, and can be slow."""

import gzip
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from http.server import ThreadingHTTPServer
from pathlib import Path
from typing import Any

from estim_site.serve import Handler

_GZIPPED = (".html", ".css", ".js", ".json", ".wasm")
_CHUNK = 16_384


@cache
def _body(path: Path) -> bytes:
    data = path.read_bytes()
    return gzip.compress(data, 6) if path.suffix in _GZIPPED else data


class Host(ThreadingHTTPServer):
    """`bits_per_second` is shared by all connections, as on a reader's line."""

    def __init__(self, site: Path, bits_per_second: float | None) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.site, self.bits_per_second = site, bits_per_second
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.sent = 0
        self._line = threading.Lock()
        self._free_at = 0.0
        for path in filter(Path.is_file, site.rglob("*")):
            _body(path)

    def transmit(self, size: int) -> None:
        with self._line:
            self.sent += size
            if self.bits_per_second is None:
                return
            start = max(self._free_at, time.perf_counter() - 0.02)
            self._free_at = done = start + 8 * size / self.bits_per_second
        time.sleep(max(0.0, done - time.perf_counter()))


class _Handler(Handler):
    server: Any

    def do_GET(self) -> None:
        path = self.server.site / self.path.partition("?")[0].lstrip("/")
        path = path / "index.html" if path.is_dir() else path
        if not path.is_file():
            self.send_error(404)
            return
        body = _body(path)
        self.send_response(200)
        self.send_header("Content-Type", self.guess_type(path))
        self.send_header("Content-Length", str(len(body)))
        if path.suffix != ".html":
            self.send_header("Cache-Control", "max-age=600")
        if path.suffix in _GZIPPED:
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        for start in range(0, len(body), _CHUNK):
            self.server.transmit(len(chunk := body[start : start + _CHUNK]))
            self.wfile.write(chunk)


@contextmanager
def hosting(site: Path, bits_per_second: float | None = None) -> Iterator[Host]:
    with Host(site, bits_per_second) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()
