"""Lists the public API, a line for each item, from the pages that rustdoc wrote and the crates' manifests.

python3 .ci/api.py target/doc > .ci/api.txt
"""

import html
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

HEADER = re.compile(r'<(h3|h4) class="code-header">(.*?)</\1>', re.DOTALL)
DECLARATION = re.compile(r'<pre class="rust item-decl"><code>(.*?)</code></pre>', re.DOTALL)
SECTION = re.compile(r'<h2 id="([a-z-]+)" class="[^"]*section-header')
FIELD = re.compile(r'<span id="structfield\.[^>]*>.*?<code>(.*?)</code>', re.DOTALL)
VARIANT_FIELD = re.compile(r'<span id="variant\.(\w+)\.field\.[a-z][^>]*>.*?<code>(.*?)</code>', re.DOTALL)
REEXPORT = re.compile(r'<dt id="reexport\.[^>]*><code>(.*?)</code>', re.DOTALL)
# Losing one of these breaks callers although no signature changes.
AUTO_TRAITS = ("Send", "Sync")


def text(markup: str) -> str:
    """One line of Rust, without tags or layout."""
    markup = re.sub(r'<a href="#" class="tooltip".*?</a>|<summary.*?</summary>', "", markup)
    markup = markup.replace("<div", " <div").replace("</div>", "</div> ")
    line = " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())
    return re.sub(r",? \)", ")", line.replace("( ", "(")).replace(", }", " }").rstrip(",")


def implementations(headers: list[tuple[str, str]]) -> Iterator[str]:
    """Each implementation of a trait, and its associated types."""
    implementation = ""
    for level, line in headers:
        if level == "h3" and "StructuralPartialEq" not in line:
            implementation = line
            yield line
        elif line.startswith("type "):
            yield f"{implementation}: {line}"


def members(page: str) -> Iterator[str]:
    """The declaration on a page, and what belongs to it."""
    for declaration in DECLARATION.findall(page):
        line = text(declaration)
        yield line.split(" {")[0] if re.search(r"\b(struct|enum|trait) ", line) else line
    yield from (f"field {text(field)}" for field in FIELD.findall(page))
    yield from (f"field {variant}.{text(field)}" for variant, field in VARIANT_FIELD.findall(page))
    parts = SECTION.split(page)
    for section, body in zip(parts[1::2], parts[2::2], strict=True):
        headers = [(level, text(header)) for level, header in HEADER.findall(body)]
        if section == "variants":
            yield from (f"variant {line}" for _, line in headers)
        elif section == "implementations":
            yield from (line for level, line in headers if level == "h4")
        elif section.startswith(("required-", "provided-")):
            yield from (f"{section.split('-')[0]} {line}" for _, line in headers)
        elif section in ("trait-implementations", "foreign-impls", "implementors"):
            yield from implementations(headers)
        elif section == "synthetic-implementations":
            yield from (name for name in AUTO_TRAITS if any(f" {name} for" in line for _, line in headers))


def surface(docs: Path) -> Iterator[str]:
    """Every item of the workspace's libraries, under its path."""
    for file in docs.glob("mtconnect*/**/*.html"):
        module = "::".join(file.relative_to(docs).parent.parts)
        page = file.read_text(encoding="utf-8")
        if file.name == "index.html":
            yield from (f"{module}  {text(line)}" for line in REEXPORT.findall(page))
        elif file.name.count(".") == 2:
            yield from (f"{module}::{file.name.split('.')[1]}  {line}" for line in members(page))


def features() -> Iterator[str]:
    """Every library's features, and those that are on by default."""
    for file in Path(__file__).parent.parent.glob("crates/*/Cargo.toml"):
        manifest = tomllib.loads(file.read_text(encoding="utf-8"))
        crate, table = manifest["package"]["name"].replace("-", "_"), manifest.get("features", {})
        yield from (f"{crate}  feature {name}" for name in table if name != "default")
        yield from (f"{crate}  default feature {name}" for name in table.get("default", []))


if __name__ == "__main__":
    print("\n".join(sorted({*surface(Path(sys.argv[1])), *features()})))
