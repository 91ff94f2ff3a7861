"""The manual's pages and their blocks of code."""

import re

from tests.conftest import REPO

PAGES = [REPO / "README.md", *sorted((REPO / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    return [block for block in BLOCK.findall(text_of(page)) if block[1]]


def file_in(page_name, file_name):
    (text,) = (text for name, _, text in blocks_of(REPO / "docs" / page_name) if name == file_name)
    return text
