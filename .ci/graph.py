"""Checks the crate graph against the rows in docs/architecture.md, and what each kind of user has to take."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUNTIME = {"tokio", "hyper"}
# Without its features, a crate must not bring these.
SPARED = {
    "cutting-tool": {"mtconnect-devices"},
    "agent": {"mtconnect-shdr", "hyper"},
    "http": {"mtconnect-shdr"},
    "client": {"mtconnect-agent", "axum"},
}


def package(crate: str) -> str:
    """The name under which Cargo knows a crate."""
    return crate if crate == "mtconnect" else f"mtconnect-{crate}"


def rows() -> dict[str, int]:
    """Each crate's row."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    lines = re.findall(r"^\| (\d) \| ([^|]*) \|", page, re.MULTILINE)
    return {crate: int(row) for row, crates in lines for crate in re.findall(r"`([^`]*)`", crates)}


def dependencies(crate: str, *options: str) -> set[str]:
    """Every package that a crate is built from, but itself."""
    command = ["cargo", "tree", "--locked", "--edges=normal", "--prefix=none", f"--package={package(crate)}", *options]
    tree = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    return {line.split()[0] for line in tree.splitlines()} - {package(crate)}


def faults() -> Iterator[str]:
    """Each dependency that should not be."""
    row = rows()
    for crate in sorted(folder.name for folder in (ROOT / "crates").iterdir()):
        if crate not in row:
            yield f"{crate} is in no row"
            continue
        not_above = {package(other) for other in row if row[other] >= row[crate]}
        spared = SPARED.get(crate, set()) | (RUNTIME if row[crate] <= 3 else set())
        unwanted = dependencies(crate, "--all-features") & not_above
        unwanted |= dependencies(crate, "--no-default-features") & spared
        yield from (f"{crate} depends on {name}" for name in sorted(unwanted))


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
