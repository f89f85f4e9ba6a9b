"""The manual's pages, read as Markdown."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
ENGLISH = ["README.md", *sorted(f"docs/{file.name}" for file in ROOT.glob("docs/*.md"))]
ORIGINALS = {"README.zh-CN.md": "README.md"} | {
    f"docs/zh/{file.name}": f"docs/{file.name}" for file in sorted(ROOT.glob("docs/zh/*.md"))
}


@dataclass
class Command:
    text: str
    shown: str | None  # None in an `sh` block, which shows no output

    @property
    def words(self):
        return shlex.split(self.text, comments=True)


@dataclass
class Block:
    language: str
    text: str
    lead: str  # the prose since the block before

    @property
    def commands(self):
        if self.language == "sh":
            return [Command(text, None) for text in self.text.splitlines() if text.strip()]
        if self.language != "console":
            return []
        found = [part.partition("\n") for part in re.split(r"^\$ ", self.text, flags=re.M)[1:]]
        return [Command(text, shown) for text, _, shown in found]


class Page:
    def __init__(self, name):
        self.file = ROOT / name
        self.text = self.file.read_text(encoding="utf-8")
        self.tokens = MarkdownIt().enable("table").parse(self.text)
        self.inline = [child for token in self.tokens for child in token.children or ()]

    @property
    def blocks(self):
        blocks, lead = [], []
        for token in self.tokens:
            if token.type == "inline":
                lead.append(token.content)
            elif token.type == "fence":
                blocks.append(Block(token.info, token.content, "\n\n".join(lead)))
                lead = []
        return blocks

    @property
    def commands(self):
        return [command for block in self.blocks for command in block.commands]

    @property
    def code(self):
        return [child.content for child in self.inline if child.type == "code_inline"]

    @property
    def links(self):
        found = (child.attrs.get("href") or child.attrs.get("src") for child in self.inline)
        return [link for link in found if link]

    @property
    def anchors(self):
        """As GitHub makes them."""
        pairs = zip(self.tokens, self.tokens[1:], strict=False)
        headings = [inline.children for token, inline in pairs if token.type == "heading_open"]
        texts = ("".join(child.content for child in children) for children in headings)
        return [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts]
