"""The words of the page's furniture, in each language."""

import tomllib
from typing import Any

from estim_demos.kit.text import LANGUAGES
from estim_site.paths import WEB

_TABLE = {
    group: words
    for file in sorted(WEB.glob("*strings.toml"))
    for group, words in tomllib.loads(file.read_text(encoding="utf-8")).items()
}

STRINGS: dict[str, dict[str, Any]] = {
    lang: {group: {key: pair[i] for key, pair in words.items()} for group, words in _TABLE.items()}
    for i, lang in enumerate(LANGUAGES)
}
