"""Reads the library's docstrings into entries for its appendix."""

import inspect
import re
import textwrap
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from estim_site.read.blocks import Block
from estim_site.read.book import Edition, read_text

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Returns", "Yields", "Attributes", "Raises", "Warns")


@dataclass(frozen=True)
class Passage:
    """A term is explained by the passages `within` it."""

    kind: Literal["text", "formula", "example", "heading", "term"]
    text: str
    within: tuple["Passage", ...] = ()


@dataclass(frozen=True)
class Entry:
    """`summary` is in the page's language, and empty if it has not been translated."""

    name: str
    signature: str
    summary: str
    passages: list[Passage]


def library_entries(block: Block, edition: Edition) -> list[Entry]:
    """Return the functions, then the classes, of the package that a ``library`` directive names.

    Summaries in another language than English come from ``<lang>.toml`` beside the page.
    """
    package = import_module(block.text)
    file = edition.page.folder / f"{edition.lang}.toml"
    translated = tomllib.loads(read_text(file)) if file.is_file() else {}
    entries = []
    for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name)):
        member = getattr(package, name)
        first, _, rest = (inspect.getdoc(member) or "").partition("\n\n")
        summary = first if edition.lang == "en" else translated.get(name, "")
        passages = [*_passages(rest), *_methods(member)]
        entries.append(Entry(name, _signature(member), summary, passages))
    return entries


def _signature(member: Any) -> str:
    """Names and defaults; the shapes are in the docstring. A result is not made by hand."""
    if inspect.isclass(member) and "Parameters\n" not in (member.__doc__ or ""):
        return ""
    parameters = inspect.signature(member).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return re.sub(r"<class '([\w.]+)'>", r"\1", str(inspect.Signature(bare)))


def _methods(member: Any) -> Iterator[Passage]:
    if not inspect.isclass(member) or issubclass(member, BaseException):
        return
    public = inspect.getmembers(member, lambda m: inspect.isfunction(m) or isinstance(m, property))
    documented = [(name, m) for name, m in public if name[0] != "_" and m.__doc__]
    if documented:
        yield Passage("heading", "Methods and properties")
    for name, method in documented:
        term = name if isinstance(method, property) else name + _signature(method)
        yield _term(term, _SECTION.split(inspect.getdoc(method) or "")[0])


def _term(term: str, text: str) -> Passage:
    return Passage("term", term.replace("`", ""), tuple(_paragraphs(textwrap.dedent(text))))


def _passages(docstring: str) -> Iterator[Passage]:
    opening, *sections = _SECTION.split(docstring)
    yield from _paragraphs(opening)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        yield Passage("heading", title)
        if title in _LISTS:
            for item in re.split(r"\n+(?=\S)", body.strip()):
                term, _, text = item.partition("\n")
                yield _term(term, text)
        else:
            yield from _paragraphs(body)


def _paragraphs(text: str) -> Iterator[Passage]:
    for paragraph in filter(str.strip, text.strip("\n").split("\n\n")):
        if paragraph.lstrip().startswith(">>>"):
            yield Passage("example", textwrap.dedent(paragraph))
        elif paragraph.startswith(" "):
            yield Passage("formula", textwrap.dedent(paragraph).replace("`", ""))
        elif text := _without_marker(paragraph):
            yield Passage("text", text)


def _without_marker(paragraph: str) -> str:
    """The "::" before a literal block is a colon after a word, and otherwise nothing."""
    return re.sub(r"::$", ":", re.sub(r"(^|\s+)::$", "", paragraph.rstrip()))
