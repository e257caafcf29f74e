"""The one exception that the checker raises."""

from .wording import MESSAGES, choose


class FormulaError(ValueError):
    """A formula that is unreadable, ill-shaped or false.

    `code` is a stable key and `details` fills its message. `index` is the position of the
    declaration at fault, or None when the fault is in a step.
    """

    def __init__(self, code: str, /, **details: str) -> None:
        super().__init__(code)
        self.code = code
        self.details = details
        self.index: int | None = None

    def message(self, lang: str) -> str:
        """The message in "en" or "zh"."""
        return choose(MESSAGES[self.code], lang).format(**self.details)

    def __str__(self) -> str:
        return self.message("en")
