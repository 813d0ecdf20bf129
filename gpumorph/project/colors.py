"""A colour as people type it."""

from gpumorph.errors import UsageError

Color = tuple[int, int, int]  # sRGB, from 0 to 255


def parse_color(text: str) -> Color:
    """An opaque colour from a CSS name or code."""
    from PIL import ImageColor  # The table of methods imports this module, and must load at once.

    try:
        red, green, blue, *alpha = ImageColor.getrgb(text)
        if alpha in ([], [255]) and max(red, green, blue) <= 255:
            return red, green, blue
    except ValueError:
        pass
    raise UsageError(f"'{text}' is not an opaque colour. Use a name such as black, or #rrggbb.")
