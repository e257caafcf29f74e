"""Makes a site into a release: stamps its pages, lists its files, and adds the service worker."""

import base64
import hashlib
import json
import math
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import Any

from estim_site.bundle.assets import Assets
from estim_site.caching import digest
from estim_site.paths import WEB

STAMP_TO_COME = "release-to-come"
"""Stands for the release in a page's configuration, since a page is rendered before it is known."""
FORMAT = 1

# What a host is asked to compress. Other files are compressed already.
_COMPRESSED = (".html", ".css", ".js", ".json", ".txt", ".wasm")
_CONFIG = b'id="page.config">'


def write_release(site: Path, assets: Assets) -> None:
    paths = (path for path in site.rglob("*") if path.is_file())
    files = dict(sorted((path.relative_to(site).as_posix(), path.read_bytes()) for path in paths))
    version = digest(*files, *files.values())
    wasm = hashlib.sha256(files[f"{assets.runtime}pyodide.asm.wasm"]).digest()
    stamp = _json(
        {"version": version, "wasm": f"sha256-{base64.b64encode(wasm).decode()}"} | _weigh(files)
    )
    pages = {
        name: data.replace(_json(STAMP_TO_COME), stamp, 1)
        for name, data in files.items()
        if name.endswith("/index.html")
    }
    listing = _json(
        {
            "version": version,
            "names": {"release": stamp.decode()} | _shared_names(pages, assets),
            "files": {
                # A page is listed by its folder, since some hosts redirect index.html there.
                name.removesuffix("index.html"): [hashlib.sha256(data).hexdigest(), len(data)]
                for name, data in (files | pages).items()
            },
        }
    )
    address = f"assets/files-{digest(listing)}.json"
    added = {
        address: listing,
        "release.json": _json({"format": FORMAT, "version": version, "list": address}),
        "offline.js": (WEB / "js/keeping/service-worker.js").read_text(encoding="utf-8").encode(),
    }
    for name, data in (pages | added).items():
        (site / name).write_bytes(data)


def _weigh(files: dict[str, bytes]) -> dict[str, int]:
    """Return the megabytes to fetch and to store. A copy holds equal files once."""
    distinct = {data: name for name, data in files.items()}

    def sent(data: bytes) -> int:
        return len(zlib.compress(data) if distinct[data].endswith(_COMPRESSED) else data)

    with ThreadPoolExecutor() as pool:
        sizes = {"fetched": sum(pool.map(sent, distinct)), "stored": sum(map(len, distinct))}
    return {key: math.ceil(size / 1e6) for key, size in sizes.items()}


def _shared_names(pages: dict[str, bytes], assets: Assets) -> dict[str, str]:
    """Return the texts that pages repeat and releases change, by their roles.

    With those of two releases, a reader's browser turns an old page into the new one.
    """
    names = {}
    for role, value in asdict(assets).items():
        for i, name in enumerate(value if isinstance(value, list) else [value]):
            if isinstance(name, str):
                names[f"{role} {i}"] = name
    for lang, page in {name.partition("/")[0]: page for name, page in pages.items()}.items():
        text = page.partition(_CONFIG)[2].decode()
        names[f"search {lang}"] = json.JSONDecoder().raw_decode(text)[0]["searchIndex"]
        text = text.partition('"assets":')[2]
        names["assets"] = text[: json.JSONDecoder().raw_decode(text)[1]]
    return names


def _json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
