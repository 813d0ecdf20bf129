"""What the tables share: their Markdown, and their command line."""

import argparse
from collections.abc import Callable


def header(*titles: str) -> None:
    row(*titles)
    print("|---" * len(titles) + "|")


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def ms(seconds: float) -> str:
    return f"{seconds * 1e3:,.{1 if seconds < 1 else 0}f}"


def dimensions(size: tuple[int, int]) -> str:
    return f"{size[0]}×{size[1]}"


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--quick", action="store_true", help="only check that it runs")
    return result


def run(table: Callable[[bool], None], description: str | None) -> None:
    table(parser(description).parse_args().quick)
