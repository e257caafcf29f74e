"""``serve`` shows the site, and nothing else that lies in its folder or beyond."""

import threading
from contextlib import closing
from http.client import HTTPConnection

import pytest

from estim_site.serve import listen

PRIVATE = [".git/config", ".git/index.html", ".env", "en/.hidden", "../outside/index.html"]


@pytest.fixture(scope="module")
def get(tmp_path_factory):
    site = tmp_path_factory.mktemp(".served") / "site"
    texts = {"en/index.html": "page", "assets/a.js": "script", "404.html": "no such page"}
    for name, text in (texts | dict.fromkeys(PRIVATE, "private")).items():
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_text(text)
    (site / "zh").mkdir()
    links = {"out": "../outside", "zh/index.html": "../../outside/index.html", "git": ".git"}
    for name, target in (links | {"loop": "loop", "english": "en", "../link": "site"}).items():
        (site / name).symlink_to(target)

    def request(path):
        with closing(HTTPConnection("127.0.0.1", server.server_port)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read().decode()

    with listen(site.with_name("link"), 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield request
        server.shutdown()


def test_the_site_is_served(get):
    assert get("/en/") == get("/en/?a=.b") == get("/english/") == (200, "page")
    assert get("/assets/a.js") == (200, "script")
    assert get("/en")[0] == 301


@pytest.mark.parametrize(
    "path",
    [
        *(f"/{name}" for name in PRIVATE),
        *"/.git /.git/ /%2egit/config /en/../.git/config /git/config".split(),
        *"/out/ /out/index.html /zh/ /loop /assets/ /en/%00 /en/absent/".split(),
    ],
)
def test_all_else_is_not_found(get, path):
    assert get(path) == (404, "no such page")
