"""Psychomorph and WebMorph templates: counted points, then counted polylines through them."""

import logging
from collections import deque

from gpumorph.io.features.model import Features, FeatureSource, quoted, split_cells
from gpumorph.project.document import Point


def read_tem(source: FeatureSource) -> Features:
    rows = [(line, split_cells(text)) for line, text in source.rows()]
    if not rows:
        return Features()
    first_line, first_cells = rows[0]
    count = source.whole(first_line, " ".join(first_cells), "the number of points")
    points = tuple(_point(source, line, cells, count) for line, cells in rows[1 : count + 1])
    if len(points) < count:
        raise source.error(
            rows[-1][0], f"the file ends after {len(points)} of {count} points. Export it again."
        )
    rest = rows[count + 1 :]
    if rest and len(rest[0][1]) > 1:
        raise source.error(
            rest[0][0],
            f"expected the number of polylines after {count} points, but found "
            f"{quoted(' '.join(rest[0][1]))}. Correct the count on line {first_line}.",
        )
    words = deque((line, cell) for line, cells in rest for cell in cells)
    return Features(points=points, polylines=_polylines(source, words, count) if words else ())


def _point(source: FeatureSource, line: int, cells: list[str], count: int) -> Point:
    if len(cells) != 2:
        raise source.error(
            line,
            f"expected a point as 'x y', but found {quoted(' '.join(cells))}. "
            f"Check that the file has the {count} points it announces.",
        )
    return source.coordinate(line, cells[0]), source.coordinate(line, cells[1])


def _polylines(
    source: FeatureSource, words: deque[tuple[int, str]], point_count: int
) -> tuple[tuple[int, ...], ...]:
    last_line = words[-1][0]

    def take(what: str, limit: int | None = None) -> int:
        if not words:
            raise source.error(last_line, f"the file ends before {what}. Export it again.")
        line, word = words.popleft()
        value = source.whole(line, word, what)
        if limit is not None and value >= limit:
            raise source.error(line, f"{what} is {value}. It must be from 0 to {limit - 1}.")
        return value

    chains = []
    for number in range(1, take("the number of polylines") + 1):
        closed = take(f"the closed flag of polyline {number}", 2)
        length = take(f"the length of polyline {number}")
        chain = [take(f"a point index of polyline {number}", point_count) for _ in range(length)]
        if closed and len(chain) > 2 and chain[0] != chain[-1]:
            chain.append(chain[0])
        if len(chain) > 1:
            chains.append(tuple(chain))
    if any(word != "0" for _, word in words):
        logging.getLogger("gpumorph").info(
            "%s: what follows the last polyline, from line %d, is not used.",
            source.path,
            words[0][0],
        )
    return tuple(chains)
