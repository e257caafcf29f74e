"""Text in the book's two languages."""

from dataclasses import dataclass

LANGUAGES = ("en", "zh")


@dataclass(frozen=True)
class T:
    """One phrase in English and in Chinese."""

    en: str
    zh: str


Label = T | str
"""A plain string serves for what reads the same in both languages, such as a symbol."""


def say(label: Label, lang: str) -> str:
    """Return `label` in the language `lang`."""
    return label if isinstance(label, str) else getattr(label, lang)
