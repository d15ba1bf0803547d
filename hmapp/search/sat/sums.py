"""Counting the literals that hold, with a totalizer that grows as asked (Martins et al. 2014)."""

import numpy as np

from hmapp.search.sat.formula import Formula, add_clause, new_literal


class Sum:
    def __init__(self, formula: Formula, literals: list[int]) -> None:
        self._formula, self.size = formula, len(literals)
        half, is_leaf = self.size // 2, self.size == 1
        self._halves = (
            [] if is_leaf else [Sum(formula, literals[:half]), Sum(formula, literals[half:])]
        )
        self._outputs = {0: literals[0]} if is_leaf else {}

    def over(self, count: int) -> int:
        """A literal that holds if more than so many do, which must be fewer than all."""
        if count not in self._outputs:
            self._outputs[count] = output = new_literal(self._formula)
            left, right = self._halves
            for taken in range(max(count + 1 - right.size, 0), min(count + 1, left.size) + 1):
                shares = (left, taken), (right, count + 1 - taken)
                causes = [half.over(share - 1) ^ 1 for half, share in shares if share]
                add_clause(self._formula, np.array([*causes, output], np.int32))
        return self._outputs[count]
