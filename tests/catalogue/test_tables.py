"""The tables of the paper, computed afresh and typeset."""

import pytest
from helpers.command import run_json
from helpers.environment import needs_gap
from helpers.matrices import PAPER, TABLE_1, TABLE_2

from sage_chadamard import paper_table

pytestmark = needs_gap


@pytest.mark.slow
@pytest.mark.parametrize("number, names", [(1, TABLE_1), (2, TABLE_2)])
def test_tables_equal_the_paper(number, names):
    rows = run_json("table", number)
    assert [(r["name"], r["order"], r["structure"], r["flags"]) for r in rows] == [
        (name, PAPER[name].order, PAPER[name].structure, PAPER[name].flags) for name in names
    ]
    assert all(row["matches_paper"] and bool(row["status"]) == bool(PAPER[row["name"]].status) for row in rows)


@pytest.mark.slow
def test_the_table_of_families_is_typeset_as_generic_with_its_structures():
    table = paper_table(2)
    html = table._repr_html_()
    assert r"Generic $|\mathrm{Aut}|$" in table._latex_() and "Generic |Aut|" in html
    assert "order of the generic group" in repr(table)
    assert "<td>2 × D<sub>8</sub></td>" in html and "<td>2<sup>3</sup></td>" in html and "<td>F4_1</td>" in html
