"""Hundreds of tiny instances of each variant, against exhaustive search."""

import pytest

from tests.builders import tiny_variant
from tests.variant_checks import VARIANTS, check_against_exhaustive_search


@pytest.mark.parametrize("seed", range(300))
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_costs_are_those_of_exhaustive_search(variant, seed):
    check_against_exhaustive_search(tiny_variant(variant, seed))
