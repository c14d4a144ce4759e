"""Fills that tell up to 48 products apart: 16 colours, each plain, striped or dotted."""

# No red, which means late. All are dark enough for white lettering.
COLOURS = (
    "#3f7cb4 #c9761f #3f9764 #8467b0 #8c6e57 #b85c96 #2f9199 #8a8c24 #24508f #6b8e3a #5d4a8c #a9822c #1f6f5c "
    "#6486a6 #7d4f6b #59702c"
).split()
COUNT = 3 * len(COLOURS)
_LIGHT = "#ffffff59"
_TEXTURES = (
    "",
    f",repeating-linear-gradient(135deg,{_LIGHT} 0 2px,#0000 2px 5px)",
    f",radial-gradient({_LIGHT} 35%,#0000 40%) 0 0/5px 5px",
)
_MARKS = (
    "",
    f'<path d="M-2,2l4,-4M0,8l8,-8M6,10l4,-4" stroke="{_LIGHT}" stroke-width="2"/>',
    f'<circle cx="4" cy="4" r="1.8" fill="{_LIGHT}"/>',
)
CLOSED, DOWN = "#c5cdd6", "url(#down)"
_DOWN = (
    '<rect width="8" height="8" fill="#e8ecf0"/><path '
    'd="M-2,6l4,4M0,0l8,8M6,-2l4,4" stroke="#566370" stroke-width="1.5"/>'
)


def fill(product: int) -> str:
    """For a drawing that holds the `patterns`."""
    product %= COUNT
    return COLOURS[product] if product < len(COLOURS) else f"url(#product{product})"


def key_style(product: int) -> str:
    texture, colour = divmod(product % COUNT, len(COLOURS))
    return f"background:{_TEXTURES[texture][1:]}{',' if texture else ''}{COLOURS[colour]}"


def patterns(products: int) -> str:
    """The markup that defines the fills of so many products, and that of downtime."""
    tiles = {"down": _DOWN}
    for product in range(len(COLOURS), min(products, COUNT)):
        texture, colour = divmod(product, len(COLOURS))
        tiles[f"product{product}"] = f'<rect width="8" height="8" fill="{COLOURS[colour]}"/>{_MARKS[texture]}'
    each = (
        f'<pattern id="{name}" width="8" height="8" patternUnits="userSpaceOnUse">{tile}</pattern>'
        for name, tile in tiles.items()
    )
    return f"<defs>{''.join(each)}</defs>"
