"""summary.tex: a row per map and number of agents, and under each figure a column per solver."""

import itertools
import math
import statistics
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from hmapp.lab.report.layout import Layout
from hmapp.lab.report.metrics import (
    METRICS,
    SUCCESS_RATE,
    THE_MORE_THE_BETTER,
    compared_metrics,
    is_lifelong,
)
from hmapp.lab.report.summary import Group, Place, by_point
from hmapp.problem.status import Status

_HEADINGS = {SUCCESS_RATE: "Solved (%)", "solve_seconds": "Runtime (s)"}
# In points. Figures that do not fit side by side in a plain article stand one below another.
_TEXT_WIDTH, _LETTER_WIDTH, _COLUMN_GAP = 345, 5.2, 10
_MOST_PLACES = 4
_PARTIAL = r"\rlap{$^\dagger$}"
_END = r" \\"
_GREEK = "alpha beta gamma delta epsilon eta theta kappa mu pi rho sigma tau phi psi omega"
# A row that starts with [ or * would continue the last line's end.
_ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {letter: f"{{{letter}}}" for letter in "[*"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\textasciitilde{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "≤": r"$\leq$", "≥": r"$\geq$"}
    | {unicodedata.lookup(f"GREEK SMALL LETTER {name}"): f"$\\{name}$" for name in _GREEK.split()}
    | {"\N{GREEK SMALL LETTER LAMDA}": r"$\lambda$"}
)


@dataclass(frozen=True)
class _Block:
    """Columns under one heading."""

    heading: str
    names: list[str]
    cells: list[list[str]]  # by row, in LaTeX
    width: float


def paper_table(groups: Sequence[Group], layout: Layout, notes: Sequence[str]) -> str:
    """`layout` is by agents."""
    points, contenders = by_point(groups, layout), [*dict.fromkeys(g.contender for g in groups)]
    jobs = [job for group in groups for job in group.jobs]
    metrics = compared_metrics(jobs)
    if any(group.values("best_known_gap") for group in groups):
        metrics.insert(1, "best_known_gap")
    all_solved = all(group.solved == len(group.jobs) for group in groups)
    metrics = [SUCCESS_RATE] * (not all_solved) + metrics
    footnotes = _conditions(groups, all_solved)
    names = [name.replace(" solver.", " ") for name in contenders]
    rows = [[rivals.get(name) for name in contenders] for rivals in points.values()]
    stub, blocks = _stub([*points], layout), [_block(m, names, rows) for m in metrics]
    fits = sum(block.width for block in (stub, *blocks)) <= _TEXT_WIDTH
    columns = len(stub.names) + len(contenders) * (len(blocks) if fits else 1)
    lines = _side_by_side(stub, blocks) if fits else _stacked(stub, blocks)
    if any(_PARTIAL in line for line in lines):
        footnotes.append(r"$^\dagger$Over only the commonly solved instances.")
    remarks = ["Needs booktabs. The best of each row is bold, unless all are equal.", *notes]
    return "\n".join(
        [
            *(f"% {' '.join(remark.split())}" for remark in remarks),
            r"\begingroup\setlength{\tabcolsep}{5pt}%",
            "% This bold has digits of the usual width, so that they line up.",
            r"\renewcommand{\textbf}[1]{{\fontseries{b}\selectfont #1}}%",
            rf"\begin{{tabular}}{{l{'r' * (columns - 1)}}}",
            r"\toprule",
            *lines,
            r"\bottomrule",
            *(_spanning(columns, "l", rf"\footnotesize {note}") + _END for note in footnotes),
            "\\end{tabular}\\endgroup\n",
        ]
    )


def _conditions(groups: Sequence[Group], all_solved: bool) -> list[str]:
    jobs = [job for group in groups for job in group.jobs]
    least, most = min(len(group.jobs) for group in groups), max(len(group.jobs) for group in groups)
    said = f"{least} to " * (least < most) + f"{most} instance{'s' * (most > 1)} each"
    if not any(map(is_lifelong, jobs)):
        limits = {job.info.parameters.get("time_limit") for job in jobs}
        said += (
            f", with a limit of {limit:g}~s" if len(limits) == 1 and (limit := limits.pop()) else ""
        )
        said += "; all were solved" * all_solved
    errors = sum(job.result.status == Status.ERROR for job in jobs)
    return [f"{said}.", *[f"{errors} of the runs ended in an error."] * bool(errors)]


def _stub(places: Sequence[Place], layout: Layout) -> _Block:
    names = ["Map", "Agents", *[layout.x] * (layout.x != "agents")]
    texts = [["" if part is None else str(part) for part in p[: len(names)]] for p in places]
    return _Block("", names, [[*map(_escaped, row)] for row in texts], _width([names, *texts]))


def _block(metric: str, names: list[str], rows: Sequence[Sequence[Group | None]]) -> _Block:
    means = [[_mean(group, metric) for group in row] for row in rows]
    places = _places(metric, [mean for row in means for mean in row if mean is not None])
    texts = [["--" if mean is None else f"{mean:z.{places}f}" for mean in row] for row in means]
    cells: list[list[str]] = []
    for groups, row in zip(rows, texts, strict=True):
        numbers = [float(text) for text in row if text != "--"]
        best = (max if metric in THE_MORE_THE_BETTER else min)(numbers, default=None)
        has_best = len({text for group, text in zip(groups, row, strict=True) if group}) > 1
        cells.append([])
        for group, text in zip(groups, row, strict=True):
            cell = f"$-${text[1:]}" if text[0] == "-" and text != "--" else text
            if group and text != "--":
                cell = f"\\textbf{{{cell}}}" if has_best and float(text) == best else cell
                cell += _PARTIAL * (
                    metric != SUCCESS_RATE and len(group.values(metric)) < len(group.jobs)
                )
            cells[-1].append(cell if group else "")
    heading = _HEADINGS.get(metric) or METRICS[metric].heading.capitalize()
    return _Block(heading, names, cells, max(_width([names, *texts]), _width([[heading]])))


def _mean(group: Group | None, metric: str) -> float | None:
    return statistics.fmean(values) if group and (values := group.values(metric)) else None


def _places(metric: str, means: Sequence[float]) -> int:
    """The same for the whole figure. The shortest runtime gets two digits that count."""
    if metric == "solve_seconds":
        least = min((mean for mean in means if mean > 0), default=1)
        return min(max(1 - math.floor(math.log10(least)), 1), _MOST_PLACES)
    if metric in ("soc", "makespan"):
        return int(any(mean % 1 for mean in means))
    return 0 if metric == SUCCESS_RATE else METRICS[metric].places


def _width(rows: Sequence[Sequence[str]]) -> float:
    columns = zip(*rows, strict=True)
    return sum(_LETTER_WIDTH * max(map(len, column)) + _COLUMN_GAP for column in columns)


def _side_by_side(stub: _Block, blocks: Sequence[_Block]) -> list[str]:
    count, first = len(blocks[0].names), len(stub.names) + 1
    headings = [_spanning(count, "c", _escaped(block.heading)) for block in blocks]
    firsts = range(first, first + count * len(blocks), count)
    rules = "".join(rf"\cmidrule(lr){{{at}-{at + count - 1}}}" for at in firsts)
    names, *rows = _lines([stub, *blocks])
    return [" & " * len(stub.names) + " & ".join(headings) + _END, rules, names, r"\midrule", *rows]


def _stacked(stub: _Block, blocks: Sequence[_Block]) -> list[str]:
    lines = _lines([stub, blocks[0]])[:1]
    for block in blocks:
        heading = rf"\itshape {_escaped(block.heading)}"
        lines += [r"\midrule", _spanning(len(stub.names) + len(block.names), "l", heading) + _END]
        lines += _lines([stub, block])[1:]
    return lines


def _lines(blocks: Sequence[_Block]) -> list[str]:
    """The columns' names, and then the rows, with a gap between maps that have several."""
    is_tight = sum(block.width for block in blocks) > _TEXT_WIDTH
    names = [(_on_two_lines if is_tight else _escaped)(n) for block in blocks for n in block.names]
    rows = [[*itertools.chain(*parts)] for parts in zip(*(b.cells for b in blocks), strict=True)]
    widths = [max(map(len, column)) for column in zip(names, *rows, strict=True)]
    lines, maps = [], [row[0] for row in rows]
    for number, cells in enumerate([names, *rows], -1):
        if number > 0 and maps[number] != maps[number - 1] and len({*maps}) < len(maps):
            lines.append(r"\addlinespace")
        padded = [cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]
        lines.append(" & ".join(padded) + _END)
    return lines


def _on_two_lines(name: str) -> str:
    first, _, rest = name.strip().partition(" ")
    return rf"\shortstack[r]{{{_escaped(first)}\\{_escaped(rest)}}}" if rest else _escaped(name)


def _spanning(columns: int, alignment: str, text: str) -> str:
    return rf"\multicolumn{{{columns}}}{{{alignment}}}{{{text}}}"


def _escaped(text: str) -> str:
    return " ".join(text.split()).translate(_ESCAPES)
