"""Find a chart in a photo, at any rotation and in perspective.

colour-checker-detection outlines the patches. It would then fit a rectangle round them, which
misses in perspective, so here they are joined into a lattice and a homography is fitted to that.
The chart's colours settle where on the lattice it lies, and which way up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from prefilter_cli.photos.extra import library
from prefilter_cli.photos.files.photo import Photo
from prefilter_cli.photos.layouts import Indices, Layout
from prefilter_cli.photos.patch_order import ALIKE, likeness
from prefilter_cli.photos.placement import Placement, fit_homography, place, project, turns
from prefilter_cli.photos.sampling import for_viewing
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

_WIDTHS = (720, 1440, 2880)  # to search at, so that a chart of any size has patches that suit
_LEAST_AREA = 64  # of a patch, in the pixels searched
_MOST_OUTLINES = 3000
_STEPS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
GIVE_CORNERS = (
    "give --corners X,Y,X,Y,X,Y,X,Y: the centres of the four corner patches, "
    "clockwise from the first"
)


def find_chart(photo: Photo, layout: Layout) -> tuple[Placement, list[str]]:
    """Return where a chart whose colours are known lies, and a warning if there are several."""
    cv2 = library("cv2")
    found: list[Placement] = []
    largest = 0
    for width in _WIDTHS:
        # Once there is a chart, a smaller one is looked for only where that is quick and can help.
        longest = max(photo.pixels.shape)
        if width > (min(longest, _WIDTHS[1]) if found else 2 * max(longest, _WIDTHS[0])):
            break
        rgb, block = photo.reduced(width)
        zoom = width / max(rgb.shape)
        rgb = cv2.resize(rgb, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_LINEAR)
        fewest = len(layout.names) / (4 if layout.may_fold else 2)
        lattices = list(_lattices(_outlines(rgb), fewest))
        largest = max([largest, *(len(cells) for cells, _ in lattices)])
        search = _Search(photo, lattices, cv2.blur(rgb, (5, 5)), block / zoom)
        for other in search.charts(layout):
            if not any(_overlap(other.corners, one.corners) for one in found):
                found.append(other)
        if not found and layout.counted and search.charts(layout.by_column()):
            raise listed_by_column(layout, photo.label)
    if len(found) > 1:
        x, y = found[0].corners.mean(axis=0)
        return found[0], [
            f"{photo.label} shows a second chart. The larger or lighter one, round {x:.0f},{y:.0f},"
            " was read. Choose one with --corners."
        ]
    if found:
        return found[0], []
    if largest >= 0.75 * len(layout.names):
        raise _another_chart(photo, largest)
    raise InputError(
        f"no chart was found in {photo.label}.\n"
        "Photograph the whole chart, sharp and at least a tenth of the picture wide, "
        f"or {GIVE_CORNERS}."
    )


def listed_by_column(layout: Layout, label: str) -> InputError:
    return InputError(
        f"{layout.counted} lists its patches column by column, as {label} shows, and they were "
        "taken row by row.\nName them by column and row, as in B2, or list them row by row."
    )


@dataclass(frozen=True, eq=False)
class _Search:
    """The lattices in a picture at one size."""

    photo: Photo
    lattices: list[tuple[Indices, Array]]
    rgb: Array
    shrink: float  # the photo's pixels in one of `rgb`

    def charts(self, layout: Layout) -> list[Placement]:
        """Return each place where the chart lies, from the one that gives most light."""
        if layout.may_fold:
            halves = (self._finds(_leaf(layout, side), layout) for side in (0, 1))
            if joined := [both for pair in product(*halves) if (both := _hinged(layout, *pair))]:
                return joined
        finds = self._finds(layout, layout)
        return [place(self.photo, layout, project(find, layout.corners)) for find in finds]

    def _finds(self, part: Layout, whole: Layout) -> list[Array]:
        """Return homographies from the columns and rows of a chart, or of a leaf, to the photo."""
        finds = []
        for cells, centres in self.lattices:
            for light, to_pixels in _placed(cells, centres, self.rgb, part):
                # A ColorChecker SG holds the 24 classic colours, in other paints.
                if len(cells) >= 2.5 * len(whole.names):
                    raise _another_chart(self.photo, len(cells))
                corners = (project(to_pixels, part.corners) + 0.5) * self.shrink - 0.5
                finds.append((light, fit_homography(part.corners, corners)))
        return [find for _, find in sorted(finds, key=lambda find: -find[0])]


def _leaf(layout: Layout, side: int) -> Layout:
    half = layout.columns // 2
    own = layout.grid[:, 1] // half == side
    names = tuple(np.array(layout.names)[own])
    typical = None if layout.typical is None else layout.typical[own]
    return Layout(layout.rows, half, names, layout.grid[own] - [0, side * half], typical)


def _hinged(layout: Layout, left: Array, right: Array) -> Placement | None:
    """Join two leaves, flat or not, if the right one starts beside the end of the left."""
    half, bottom = layout.columns // 2, layout.rows - 1
    edge = project(np.linalg.pinv(left) @ right, np.array([[0.0, 0], [0, bottom]]))
    gaps, drift = (edge - [[half, 0], [half, bottom]]).T
    if not (np.abs(drift).max() < 0.7 and -0.5 < gaps.min() <= gaps.max() < 3):
        return None
    right = right @ np.array([[1, 0, -half], [0, 1, 0], [0, 0, 1]])
    return Placement(replace(layout, gap=max(float(gaps.mean()), 0)), left, right)


def _overlap(corners: Array, others: Array) -> bool:
    shared, _ = library("cv2").intersectConvexConvex(corners.astype("f4"), others.astype("f4"))
    return bool(shared > 0)


def _another_chart(photo: Photo, count: int) -> InputError:
    return InputError(
        f"{photo.label} shows a grid of {count} or more patches, but not the whole of this chart.\n"
        f"Name the right chart with --chart, and keep all of it in the picture, or {GIVE_CORNERS}."
    )


def _outlines(rgb: Array) -> Array:
    """Return the (outlines, 4, 2) corners of all that could be a patch, each clockwise."""
    cv2, detection = library("cv2"), library("colour_checker_detection.detection")
    with np.errstate(invalid="ignore"):  # it divides by the range, and a blank picture has none
        contours = detection.detect_contours(for_viewing(rgb), bilateral_filter_iterations=2)
    most_area = rgb.shape[0] * rgb.shape[1] / 8
    outlines = []
    for contour in contours:
        area = cv2.contourArea(contour)
        # A hole's contour runs the other way round, and would give a patch twice.
        if not _LEAST_AREA < area < most_area or cv2.contourArea(contour, oriented=True) > 0:
            continue
        corners = np.reshape(detection.approximate_contour(contour, 4, 12), (-1, 2))
        if len(corners) != 4 or not 0.7 < cv2.contourArea(corners) / area < 1.2:
            continue
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1)
        if sides.max() < 3 * sides.min() and (turns(corners) < 0).all():
            outlines.append(corners[::-1])
    outlines.sort(key=lambda corners: -turns(corners).sum())
    return np.array(outlines[:_MOST_OUTLINES], dtype=float).reshape(-1, 4, 2)


def _lattices(outlines: Array, fewest: float) -> Iterator[tuple[Indices, Array]]:
    """Yield each group of outlines that lie in rows and columns: their cells and their centres."""
    centres = outlines.mean(axis=1)
    first, second, third, fourth = outlines.swapaxes(0, 1)
    axes = np.stack([second - first + third - fourth, third - second + fourth - first], axis=1) / 2
    areas = np.linalg.det(axes)
    seen: set[int] = set()
    for seed in range(len(outlines)):
        if seed in seen:
            continue
        joined = _joined(seed, centres, axes, areas)
        seen.update(joined)
        members, cells = np.array(list(joined)), np.array(list(joined.values()))
        if len(members) < 5 or np.ptp(cells, axis=0).min() < 1:
            continue
        # The fit reaches patches that a gap cut off from the rest, and drops strays.
        for _ in range(3):
            to_cells = fit_homography(centres[members], cells.astype(float))
            places = np.nan_to_num(project(to_cells, centres), posinf=0.5, neginf=0.5, nan=0.5)
            near = (places > cells.min(axis=0) - 2.5) & (places < cells.max(axis=0) + 2.5)
            on_lattice = (near & (np.abs(places - np.round(places)) < 0.15)).all(axis=1)
            alike = np.abs(np.log(areas / np.median(areas[members]))) < 1.2
            members = np.flatnonzero(on_lattice & alike)
            cells = np.round(places[members]).astype(np.intp)
            if len(members) < 5:
                break
        if len(members) >= max(5, fewest):
            seen.update(members.tolist())
            yield cells, centres[members]


def _joined(seed: int, centres: Array, axes: Array, areas: Array) -> dict[int, Indices]:
    """Step from neighbour to neighbour, and return the cell of each outline that is reached."""
    cells, queue = {seed: np.zeros(2, dtype=np.intp)}, [(seed, axes[seed])]
    for at, own_axes in queue:
        offsets = (centres - centres[at]) @ np.linalg.inv(own_axes)  # in this patch's sides
        alike = np.abs(np.log(areas / areas[at])) < 0.6
        for step in _STEPS:
            along, across = offsets @ step, np.abs(offsets @ step[::-1])
            for other in np.flatnonzero(alike & (along > 0.9) & (along < 1.8) & (across < 0.25)):
                if other in cells:
                    continue
                # Its outline may start at any corner, so take the sides that run our way.
                sides = np.vstack([axes[other], -axes[other]])
                nearest = (sides @ np.linalg.inv(own_axes)).argmax(axis=0)
                if (nearest[0] - nearest[1]) % 2:
                    cells[int(other)] = cells[at] + step
                    queue.append((int(other), sides[nearest]))
    return cells


def _placed(
    cells: Indices, centres: Array, rgb: Array, layout: Layout
) -> list[tuple[float, Array]]:
    """Return each place on a lattice whose colours are the chart's: its light, and a homography."""
    assert layout.typical is not None
    places = []
    size = np.array([layout.columns, layout.rows])
    for order, signs in product(([0, 1], [1, 0]), product((1, -1), repeat=2)):
        turned = cells[:, order] * signs
        to_pixels = fit_homography(turned.astype(float), centres)
        # The chart may reach a row or column past those that were outlined.
        starts = map(range, turned.min(axis=0) - 1, turned.max(axis=0) - size + 3)
        for start in map(np.array, product(*starts)):
            inside = ((turned >= start) & (turned < start + size)).all(axis=1)
            points = np.round(project(to_pixels, layout.grid[:, ::-1] + start))
            in_picture = ((points >= 0) & (points < rgb.shape[1::-1])).all()
            if not in_picture or inside.sum() < len(layout.names) / 2:
                continue
            seen = rgb[tuple(points.astype(int).T[::-1])]
            if (score := likeness(seen, layout.typical)) > ALIKE:
                fitted = fit_homography(turned[inside] - start, centres[inside])
                area = np.abs(turns(project(fitted, layout.corners))).sum()
                places.append((score, inside, float(area * seen.mean()), fitted))
    taken, found = np.zeros(len(cells), dtype=bool), []
    for _, inside, light, fitted in sorted(places, key=lambda place: -place[0]):
        if not (taken & inside).any():
            taken |= inside
            found.append((light, fitted))
    return found
