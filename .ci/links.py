"""Checks that each link in the manual leads somewhere, and that each test that it cites exists."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LINK = re.compile(r"\[([^\]]*)\]\(([^)\s]+)\)")
CODE_BLOCK = re.compile(r"^```.*?^```", re.DOTALL | re.MULTILINE)


def prose(page: Path) -> str:
    """A page without its code blocks."""
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """The anchor of each heading."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def is_test(name: str, file: Path) -> bool:
    """Whether the file has a test function of this name."""
    pattern = rf"#\[(tokio::)?test\b[^\n]*\s+(#\[[^\n]*\s+)*(async )?fn {re.escape(name)}\("
    return re.search(pattern, file.read_text(encoding="utf-8")) is not None


def faults(page: Path) -> Iterator[str]:
    """What is wrong with a page's links."""
    for text, link in LINK.findall(prose(page)):
        if "://" in link:
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists():
            yield f"there is no {link}"
        elif anchor and anchor not in anchors(target):
            yield f"there is no heading for {link}"
        elif page.parent.name == "conformance" and target.suffix == ".rs" and not is_test(text.strip("`"), target):
            yield f"{link} has no test {text}"


if __name__ == "__main__":
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    found = [f"{page.relative_to(ROOT)}: {fault}" for page in pages for fault in faults(page)]
    sys.exit("\n".join(found) or None)
