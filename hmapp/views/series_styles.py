"""The colour, marker and dash of each series of a chart."""

import itertools
from collections.abc import Mapping
from typing import Any

Style = dict[str, Any]

# From Okabe and Ito's and Paul Tol's palettes for colour-blind readers. Each solver also has a
# marker of its own, so that colour is never the only cue.
_SOLVER_STYLES = {
    "hmapp": ("#0072b2", "o"),
    "hmapp_plus": ("#000000", "*"),
    "ecbs": ("#d55e00", "s"),
    "cbs": ("#882255", "P"),
    "eecbs": ("#56b4e9", "H"),
    "sdp": ("#aa4499", "d"),
    "castar": ("#009e73", "^"),
    "whca": ("#cc79a7", "v"),
    "dmapf": ("#e69f00", "D"),
    "lacam": ("#ee3377", "X"),
    "lns": ("#999933", "p"),
    "pibt": ("#009e73", "o"),
    "rhcr": ("#d55e00", "D"),
    "published": ("#777777", "s"),
    "peer_eecbs": ("#e69f00", "<"),
    "peer_cbsh2_rtc": ("#117733", ">"),
    "peer_lacam3_anytime": ("#332288", "d"),
    "peer_lg_lacam_anytime": ("#44aa99", "8"),
}
_OTHER_COLOURS = ("#009e73", "#332288", "#56b4e9", "#777777", "#e69f00", "#aa4499", "#882255")
_OTHER_MARKERS = "D^vPX"
_VARIANT_MARKERS = "<>dhH8"
_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
_MARKER_SIZE, _NESTING_STEP, _LARGEST_MARKER = 5.5, 3, 13.5
_MARKER_SCALES = {"*": 1.5, "^": 1.2, "v": 1.2, "s": 0.85, "D": 0.8}  # so that all look as large
_DASH_PERIOD = 9


def series_styles(solver_of: Mapping[str, str]) -> dict[str, Style]:
    """A solver of ours has one colour everywhere; its variants differ in dash and marker.

    Each series of another solver, such as `external`, gets a colour that is free.
    """
    taken = {_SOLVER_STYLES[solver][0] for solver in solver_of.values() if solver in _SOLVER_STYLES}
    colours = sorted(_OTHER_COLOURS, key=lambda colour: colour in taken)
    others = zip(itertools.cycle(colours), itertools.cycle(_OTHER_MARKERS))
    styles = {}
    for series, solver in solver_of.items():
        colour, marker = _SOLVER_STYLES.get(solver) or next(others)
        variant = [name for name in solver_of if solver_of[name] == solver].index(series)
        markers = marker + _VARIANT_MARKERS * (solver in _SOLVER_STYLES)
        styles[series] = {
            "color": colour,
            "marker": markers[variant % len(markers)],
            "linestyle": _DASHES[variant % len(_DASHES)],
            "linewidth": 1.4,
            "markersize": _MARKER_SIZE,
        }
    return styles


def nest(styles: Mapping[str, Style], coinciding: list[str]) -> None:
    """Restyle series that lie on each other, so that each has smaller marks than the one below."""
    count = len(coinciding)
    for layer, series in enumerate(coinciding):
        step = min(_NESTING_STEP, (_LARGEST_MARKER - _MARKER_SIZE) / (count - 1))
        style, gap = styles[series], _DASH_PERIOD * layer / count
        size = 1 + _MARKER_SIZE + step * (count - 1 - layer)
        style["markersize"] = size * _MARKER_SCALES.get(style["marker"], 1)
        style |= {"markeredgecolor": "white", "markeredgewidth": 0.6}  # variants share a colour
        style["linestyle"] = (0, (_DASH_PERIOD - gap, gap)) if layer else "-"
