"""Pairs each demo with the text that it stands beside on a wide screen."""

from dataclasses import dataclass, field

from estim_site.read.blocks import Block


@dataclass
class Spread:
    before: list[Block] = field(default_factory=list)
    demo: Block | None = None
    after: list[Block] = field(default_factory=list)


def spreads(blocks: list[Block], by_section: bool = True) -> list[Spread]:
    """Start a spread at each section, and another for each further demo in it.

    The text between two demos goes with the second, from its last subheading on if it has one.
    """
    result = [Spread()]
    for block in blocks:
        current = result[-1]
        if block.kind == "section" and by_section:
            result.append(Spread([block]))
        elif block.kind != "demo":
            (current.after if current.demo else current.before).append(block)
        elif current.demo is None:
            current.demo = block
        else:
            cut = max((i for i, b in enumerate(current.after) if b.kind == "subsection"), default=0)
            result.append(Spread(current.after[cut:], block))
            del current.after[cut:]
    return [spread for spread in result if spread.before or spread.demo]
