"""Links between the pages lead somewhere."""

import re


def test_relative_links_resolve(root):
    broken = [
        f"{page.name}: {target}"
        for page in [root / "README.md", *(root / "docs").glob("*.md")]
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)[^)\s]*\)", re.sub(r"`[^`]*`", "", page.read_text()))
        if not (page.parent / target).exists()
    ]
    assert broken == []
