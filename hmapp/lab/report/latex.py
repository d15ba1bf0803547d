"""Tables for a paper, in LaTeX with booktabs: a few columns of names, and blocks of figures."""

import itertools
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from hmapp.wording import count_of

MISSING = "--"

# In points: the width of a plain article's text, of an average letter, and between two columns.
# Blocks that do not fit side by side stand one below another.
_TEXT_WIDTH, _LETTER_WIDTH, _COLUMN_GAP = 345, 5.2, 10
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
class Block:
    """Columns under one heading."""

    heading: str
    names: list[str]  # of the columns
    cells: Sequence[Sequence[str]]  # by row, in LaTeX
    width: float  # an estimate, in points


def stub(names: list[str], texts: Sequence[Sequence[str]]) -> Block:
    """The columns at the left, which say what each row is."""
    return Block("", names, [[*map(escaped, row)] for row in texts], _width([names, *texts]))


def block(
    heading: str, series: list[str], texts: Sequence[Sequence[str]], cells: Sequence[Sequence[str]]
) -> Block:
    """A column for each series. `texts` are the `cells` without their markup, for the width."""
    names = [name.replace(" solver.", " ") for name in series]
    return Block(heading, names, cells, max(_width([names, *texts]), _width([[heading]])))


def with_best(
    row: Sequence[str], best_of: Callable[[list[float]], float], barred: Collection[int] = ()
) -> list[str]:
    """The numbers of a row as cells, with the best in bold unless all are equal.

    If the best is in a `barred` column, nothing is bold. Nor is a figure that is the only one.
    """
    numbers = {at: float(text) for at, text in enumerate(row) if text not in ("", MISSING)}
    best = best_of([*numbers.values()]) if len({*numbers.values()}) > 1 else None
    cells = list(row)
    for at, number in numbers.items():
        cells[at] = cells[at].replace("-", "$-$")
        if number == best and at not in barred:
            cells[at] = rf"\textbf{{{cells[at]}}}"
    return cells


def count_phrase(counts: Sequence[int], noun: str) -> str:
    """For example "5 instances", or "3 to 5 instances"."""
    least, most = min(counts), max(counts)
    return f"{least} to {count_of(most, noun)}" if least < most else count_of(most, noun)


def fit_side_by_side(blocks: Sequence[Block]) -> bool:
    return sum(each.width for each in blocks) <= _TEXT_WIDTH


def table(
    stub: Block, blocks: Sequence[Block], remarks: Sequence[str], footnotes: Sequence[str]
) -> str:
    """Return the table. `remarks` become comments, and each footnote is a line of LaTeX."""
    fits = fit_side_by_side([stub, *blocks])
    columns = len(stub.names) + len(blocks[0].names) * (len(blocks) if fits else 1)
    remarks = ["Needs booktabs. The best of each row is bold, unless all are equal.", *remarks]
    return "\n".join(
        [
            *(f"% {' '.join(remark.split())}" for remark in remarks),
            r"\begingroup\setlength{\tabcolsep}{5pt}%",
            "% This bold has digits of the usual width, so that they line up.",
            r"\renewcommand{\textbf}[1]{{\fontseries{b}\selectfont #1}}%",
            rf"\begin{{tabular}}{{l{'r' * (columns - 1)}}}",
            r"\toprule",
            *(_side_by_side(stub, blocks) if fits else _stacked(stub, blocks)),
            r"\bottomrule",
            *(_spanning(columns, "l", rf"\footnotesize {note}") + _END for note in footnotes),
            "\\end{tabular}\\endgroup\n",
        ]
    )


def _width(rows: Sequence[Sequence[str]]) -> float:
    columns = zip(*rows, strict=True)
    return sum(_LETTER_WIDTH * max(map(len, column)) + _COLUMN_GAP for column in columns)


def _side_by_side(stub: Block, blocks: Sequence[Block]) -> list[str]:
    count = len(blocks[0].names)
    first = len(stub.names) + 1
    headings = [_spanning(count, "c", escaped(block.heading)) for block in blocks]
    firsts = range(first, first + count * len(blocks), count)
    rules = "".join(rf"\cmidrule(lr){{{at}-{at + count - 1}}}" for at in firsts)
    names, *rows = _lines([stub, *blocks])
    return [" & " * len(stub.names) + " & ".join(headings) + _END, rules, names, r"\midrule", *rows]


def _stacked(stub: Block, blocks: Sequence[Block]) -> list[str]:
    lines = _lines([stub, blocks[0]])[:1]
    for block in blocks:
        heading = rf"\itshape {escaped(block.heading)}"
        lines += [r"\midrule", _spanning(len(stub.names) + len(block.names), "l", heading) + _END]
        lines += _lines([stub, block])[1:]
    return lines


def _lines(blocks: Sequence[Block]) -> list[str]:
    """Return the line of the columns' names, and a line for each row.

    If some map has several rows, a gap sets each map apart from the next.
    """
    is_tight = not fit_side_by_side(blocks)
    names = [(_on_two_lines if is_tight else escaped)(n) for block in blocks for n in block.names]
    rows = [[*itertools.chain(*parts)] for parts in zip(*(b.cells for b in blocks), strict=True)]
    widths = [max(map(len, column)) for column in zip(names, *rows, strict=True)]
    maps = [row[0] for row in rows]
    lines = []
    for number, cells in enumerate([names, *rows], -1):
        if number > 0 and maps[number] != maps[number - 1] and len({*maps}) < len(maps):
            lines.append(r"\addlinespace")
        padded = [cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]
        lines.append(" & ".join(padded) + _END)
    return lines


def _on_two_lines(name: str) -> str:
    first, _, rest = name.strip().partition(" ")
    return rf"\shortstack[r]{{{escaped(first)}\\{escaped(rest)}}}" if rest else escaped(name)


def _spanning(columns: int, alignment: str, text: str) -> str:
    return rf"\multicolumn{{{columns}}}{{{alignment}}}{{{text}}}"


def escaped(text: str) -> str:
    return " ".join(text.split()).translate(_ESCAPES)
