"""A subdivided field's frame, drawn 4×4 pixels a fragment, for Mesa's software rasteriser.

That rasteriser sets up every patch on one core, and pays again for each fragment's inputs and
output. Here a fragment looks its patch up, and shares all that among sixteen pixels. A GPU has
hardware for both, and draws the patches themselves.
"""

import moderngl
import numpy as np

from gpumorph.arrays import Floats, Indices, Pixels, Size
from gpumorph.gpu.buffers import Target
from gpumorph.gpu.drawing import Style, by_care
from gpumorph.gpu.patches import Patches
from gpumorph.gpu.pyramid import LAST_SIDE
from gpumorph.gpu.shaders import UNITS
from gpumorph.gpu.squares import Run, Squares
from gpumorph.gpu.toolkit import Toolkit

BLOCK = 4
# A tile is drawn with one program. A large one whose quads need different care is drawn as small
# ones, each with the most that any of its quads needs. Smaller ones still would leave lanes idle.
LARGE_TILE, SMALL_TILE = 64, 16


class BlockPass:
    def __init__(self, toolkit: Toolkit, squares: Squares) -> None:
        self._toolkit, self._squares = toolkit, squares
        self.enabled = "llvmpipe" in toolkit.context.renderer

    def suits(self, size: Size, style: Style) -> bool:
        return self.enabled and style.is_plain and size[0] >= BLOCK

    def frame(self, size: Size, style: Style, patches: Patches) -> Pixels:
        quads = _quad_of_each_cell(size, patches)
        cells = self._toolkit.target("cells", quads.shape[::-1], "i4", components=1).texture
        cells.write(_cell_codes(patches).take(quads))
        cells.use(UNITS["cells"])

        tiles, cares = _tiles(patches.cares.take(quads))
        order, kinds = by_care(cares)
        self._toolkit.tables["quads"].write(tiles.take(order, axis=0))

        blocks = -(-size[0] // BLOCK), -(-size[1] // BLOCK)
        target = self._toolkit.target("blocks", blocks, "u4", BLOCK)
        target.framebuffer.use()
        self._toolkit.gl.enable_only(moderngl.NOTHING)
        uniforms = style.uniforms | {"nodeStride": patches.stride}
        for care, first, count in kinds:
            run = Run(style.variant("blocks", care), first, count)
            self._squares.draw(run, blocks, style, uniforms)
        return _read(target, size)


def _quad_of_each_cell(size: Size, patches: Patches) -> Indices:
    """For every square of the least side, in whole tiles, the quad that holds it."""
    x, y, sides = patches.headers.T[:3].astype(int)
    side = max(sides[0], LARGE_TILE)
    quads = np.zeros((-(-size[1] // side), -(-size[0] // side)), np.int32)
    while True:
        (these,) = (sides == side).nonzero()
        quads[y.take(these) // side, x.take(these) // side] = these
        if side == LAST_SIDE:
            rows, columns = (-(-n // LARGE_TILE) * (LARGE_TILE // side) for n in size[::-1])
            return quads[:rows, :columns]
        quads, side = quads.repeat(2, axis=1).repeat(2, axis=0), side // 2


def _cell_codes(patches: Patches) -> Indices:
    """Each quad, as shaders/blocks.frag reads it."""
    codes = patches.headers[:, 3].astype(np.int32) << 3
    codes[: patches.stride] |= np.log2(patches.headers[: patches.stride, 2] / 2).astype(np.int32)
    return codes


def _tiles(cares: Indices) -> tuple[Floats, Indices]:
    """From the cells' cares: (N, 4) tiles in blocks, as quad.vert reads them, and their cares."""
    across = LARGE_TILE // SMALL_TILE
    small = _pooled(np.maximum, cares, SMALL_TILE // LAST_SIDE)
    large = _pooled(np.maximum, small, across)
    mixed = large != _pooled(np.minimum, small, across)
    wholes, parts = (~mixed).nonzero(), mixed.repeat(across, 1).repeat(across, 0).nonzero()
    sides = np.array([LARGE_TILE, SMALL_TILE]).repeat([len(wholes[0]), len(parts[0])]) // BLOCK
    tiles = np.zeros((4, len(sides)), np.float32)
    tiles[1::-1], tiles[2] = np.concatenate([wholes, parts], axis=1) * sides, sides
    return tiles.T, np.concatenate([large[wholes], small[parts]])


def _pooled(combine: np.ufunc, grid: Indices, side: int) -> Indices:
    """Each square of this side, as one value."""
    rows = combine.reduce(grid.reshape(-1, side, grid.shape[1]), axis=1)
    return np.asarray(combine.reduce([rows[:, k::side] for k in range(side)]))


def _read(target: Target, size: Size) -> Pixels:
    """Interleave the layers' rows, with no copy but the read-back itself."""
    width, height = size
    pixels = np.empty((height + 2 * BLOCK, width, 4), np.uint8)
    # An area wider than the framebuffer spaces the rows out, and Mesa leaves the gaps alone.
    area = (0, 0, width, target.texture.height)

    def read(layer: int) -> None:
        target.framebuffer.read_into(pixels[layer:], area, 4, attachment=layer, dtype="u4")

    # A row's last block may spill into the next row, which must therefore be written after it.
    read(0)
    starts = pixels[::BLOCK, :BLOCK].copy()
    for layer in range(1, BLOCK):
        read(layer)
    pixels[::BLOCK, :BLOCK] = starts
    return pixels[:height]
