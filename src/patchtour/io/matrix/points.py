"""Lists of points, in a plane, in space or on the Earth. A changeover is the distance between two."""

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.layout import name_columns, units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.options import Options
from patchtour.model import InputError
from patchtour.model.numbers import Array, blocks

_AXES = {"x": "x", "easting": "x", "y": "y", "northing": "y", "z": "z"}
_AXES |= dict.fromkeys(("lat", "latitude", "latitud", "breitengrad"), "latitude")
_AXES |= dict.fromkeys(("lon", "lng", "long", "longitude", "longitud", "langengrad"), "longitude")
_BESIDE_AN_AXIS = frozenset(
    "coord coordinate coordinates koordinate pos position mm cm m km in deg degrees ° gps".split()
)
_SYSTEMS = ("latitude", "longitude"), ("x", "y", "z"), ("x", "y")
_EARTH_RADIUS = 6371.0088
"""The mean radius, in kilometres."""


def axis(heading: str) -> str | None:
    """The coordinate that a heading names."""
    words = [word for word in vocabulary.words(heading) if word not in _BESIDE_AN_AXIS]
    # As in "stop_lat" and "Y (lat)". Beside another word, "long" is seldom a longitude.
    named = [word for word in words if len(_AXES.get(word, "")) > 1 and word != "long"]
    words = named if named and len(words) == 2 and not vocabulary.direction(heading) else words
    word = words[0].removesuffix("coord").removesuffix("pos") if len(words) == 1 else ""
    return _AXES.get(word)


def by_headings(grid: Grid, options: Options) -> LocatedTable | None:
    for row in grid.wordy_rows:
        if set(map(axis, grid.head[row])) >= {"x", "y"} or set(map(axis, grid.head[row])) >= set(_SYSTEMS[0]):
            listing = Listing(grid, row)
            return table(listing, listing.used, options)
    return None


def table(listing: Listing, among: list[int], options: Options) -> LocatedTable | None:
    """The distances between the points whose coordinates are in some of these columns, if there are such."""
    grid, axes = listing.grid, [axis(listing.headings[column]) for column in among]
    system = next((system for system in _SYSTEMS if set(system) <= set(axes)), None)
    if system is None:
        return None
    on_earth = system == _SYSTEMS[0]
    if any(axes.count(name) > 1 for name in system) or (on_earth and {"x", "y"} <= set(axes)):
        shown = listing.titles([column for column, name in zip(among, axes, strict=True) if name])
        raise InputError(
            f"{grid.where}: columns {shown} give more than one point for each row. Choose with --columns."
        )
    columns = [among[axes.index(name)] for name in system]
    if (
        len(
            {word for c in columns for word in vocabulary.words(listing.headings[c])}
            & {"mm", "cm", "m", "km"}
        )
        > 1
    ):
        raise InputError(
            f"{grid.where}: columns {listing.titles(columns)} are in different units. Convert them to one."
        )
    name = name_columns.name_column(listing, columns)
    listing.keep_records(columns, name)
    refuse_too_many(len(listing.rows), grid.where, matrix=True)
    block = listing.block(columns)
    points = listing.numbers(block, options).astype(np.float64)
    listing.claim("a coordinate", *columns, by_option=bool(options.columns))
    block.refuse(abs(points) > ([90, 360] if on_earth else 1e100), "is out of range for this coordinate.")
    ignored = [
        column for column in listing.used if column not in (*columns, name) and listing.holds_numbers(column)
    ]
    grid.notice(
        f"columns {listing.titles(columns)} were read as points, with "
        + ("great-circle kilometres" if on_earth else "straight-line distances")
        + " between them, not rounded."
        + (f" Ignored: column{'s' * (len(ignored) > 1)} {listing.titles(ignored)}." if ignored else "")
    )
    source = listing.source() | {"unit": "km" if on_earth else units.of_block(listing, block)}
    costs = _great_circles(points) if on_earth else _straight_lines(points)
    names = name_columns.job_names(listing, name)
    return LocatedTable("changeovers", grid.where, costs, names, grid.notices, source, is_plain=True)


def _straight_lines(points: Array) -> Array:
    costs, axes = np.empty((len(points), len(points))), np.ascontiguousarray(points.T)
    for rows in blocks(*costs.shape):
        costs[rows] = np.sqrt(((axes[:, rows, None] - axes[:, None, :]) ** 2).sum(axis=0))
    return costs


def _great_circles(points: Array) -> Array:
    """From the chords between the points on a unit sphere, which is accurate for short distances too."""
    latitude, longitude = np.radians(points.T)
    across = np.cos(latitude)
    chords = _straight_lines(
        np.column_stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)])
    )
    for rows in blocks(*chords.shape):
        chords[rows] = 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chords[rows] / 2, 1))
    return chords
