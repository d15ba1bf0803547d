"""summary.tex: a row per map and number of agents, and under each figure a column per solver."""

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

_HEADINGS = {SUCCESS_RATE: "Solved (%)", "solve_seconds": "Runtime (s)"}
# In points. Figures that do not fit side by side on the text of a plain article go below.
_TEXT_WIDTH, _LETTER_WIDTH, _COLUMN_GAP = 345, 5.2, 8
_MOST_PLACES = 4
_PARTIAL = r"\rlap{$^\dagger$}"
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
    if not all(map(is_lifelong, jobs)) or any(g.solved < len(g.jobs) for g in groups):
        metrics.insert(0, SUCCESS_RATE)
    rows = [[rivals.get(name) for name in contenders] for rivals in points.values()]
    stub, tables = _stub([*points], layout), list[list[_Block]]()
    for block in (_block(metric, contenders, rows) for metric in metrics):
        if not tables or sum(b.width for b in (stub, *tables[-1], block)) > _TEXT_WIDTH:
            tables.append([])
        tables[-1].append(block)
    remarks = ["Needs booktabs. The best of each row is bold, unless all are equal.", *notes]
    return (
        "".join(f"% {' '.join(remark.split())}\n" for remark in remarks)
        # Unlike the usual bold, this one has digits of the usual width, so that they line up.
        + "\\begingroup\\renewcommand{\\bfdefault}{b}\\setlength{\\tabcolsep}{4pt}%\n"
        + "\\par\\medskip\n".join(_tabular(stub, blocks) for blocks in tables)
        + "\\endgroup\n"
    )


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


def _tabular(stub: _Block, blocks: Sequence[_Block]) -> str:
    names = [_escaped(name) for block in (stub, *blocks) for name in block.names]
    headings, rules, first = [""] * len(stub.names), "", len(stub.names) + 1
    for block in blocks:
        headings.append(f"\\multicolumn{{{len(block.names)}}}{{c}}{{{_escaped(block.heading)}}}")
        rules += f"\\cmidrule(lr){{{first}-{first + len(block.names) - 1}}}"
        first += len(block.names)
    rows = [
        [cell for block in (stub, *blocks) for cell in block.cells[row]]
        for row in range(len(stub.cells))
    ]
    widths = [max(map(len, column)) for column in zip(names, *rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        rest = map(str.rjust, cells[1:], widths[1:])
        return " & ".join([cells[0].ljust(widths[0]), *rest]) + r" \\"

    lines = [rf"\begin{{tabular}}{{l{'r' * (len(names) - 1)}}}", r"\toprule"]
    lines += [" & ".join(headings) + r" \\", rules, line(names), r"\midrule"]
    for above, row in zip([rows[0], *rows], rows, strict=False):
        lines += [r"\addlinespace"] * (
            row[0] != above[0] and len({r[0] for r in rows}) < len(rows)
        ) + [line(row)]
    lines.append(r"\bottomrule")
    if any(_PARTIAL in cell for row in rows for cell in row):
        remark = r"\footnotesize $^\dagger$Mean of only some instances."
        lines.append(rf"\multicolumn{{{len(names)}}}{{l}}{{{remark}}} \\")
    return "\n".join([*lines, "\\end{tabular}%\n"])


def _escaped(text: str) -> str:
    return " ".join(text.split()).translate(_ESCAPES)
