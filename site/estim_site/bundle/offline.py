"""Writes the service worker, which lists every file of the site with its hash."""

import base64
import hashlib
import json
from pathlib import Path

from estim_site.caching import digest
from estim_site.paths import WEB


def write_service_worker(site: Path) -> None:
    files = {
        # A page is listed by its folder, since some hosts redirect index.html there.
        path.relative_to(site).as_posix().removesuffix("index.html"): _integrity(path)
        for path in sorted(site.rglob("*"))
        if path.is_file()
    }
    source = (WEB / "js/keeping/service-worker.js").read_text(encoding="utf-8")
    release = json.dumps({"version": digest(json.dumps(files), source), "files": files})
    (site / "offline.js").write_bytes(f"const RELEASE = {release};\n{source}".encode())


def _integrity(path: Path) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(path.read_bytes()).digest()).decode()
