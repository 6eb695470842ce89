"""Text for the terminal."""

import shutil
import sys
from collections.abc import Iterable, Sequence

from ..result import Result
from ..results.verdict import flat_findings, shown, verdict


def say(text: str = "", error: bool = False) -> None:
    """Control characters in users' names are not passed on, nor does a narrow encoding stop the run."""
    stream = sys.stderr if error else sys.stdout
    text = "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich.console import Console
    from rich.table import Table

    made = Table(box=None, show_header=any(header), pad_edge=False)
    for name in header:
        made.add_column(name, overflow="fold")
    for row in rows:
        made.add_row(*map(shown, row))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    console = Console(markup=False, emoji=False, highlight=False, color_system=None, width=width)
    with console.capture() as captured:
        console.print(made)
    say("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_result(result: Result) -> None:
    say(f"{len(result.model)} nodes × {len(result.model.times)} steps on {result.backend} ({result.run['device']})")
    if result.run["resumed_nodes"]:
        say(f"Resumed: {result.run['resumed_nodes']} nodes were finished already.")
    records = result.hotspot_records(count=1)
    wanted = ("criterion", "utilisation", "safety_factor", "cyclic_factor", "life", "life_km", "life_hours", "node")
    names = [name for name in (*wanted, "instance", "depth") if any(name in record for record in records)]
    table([name.replace("_", " ") for name in names], [[record.get(name) for name in names] for record in records])
    if findings := flat_findings(result):
        say()
        table(["", ""], findings.items())
    for text in result.warnings:
        say(f"warning: {text}", error=True)
    found = verdict(result)
    say(f"\nVerdict: {found.headline} {found.detail}")
