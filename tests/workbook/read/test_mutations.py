"""A few of the seeded mutations of benchmarks/mutations.py, which runs many more, in more formats."""

import pytest
from mutations import outcome
from support import ROOT


@pytest.mark.parametrize("name", ["html.xls", "excel_2003.xml", "long_sheet_name.ods", "reading/dates.xlsx"])
def test_a_damaged_file_gives_a_result_or_a_sentence(tmp_path, name):
    outcomes = {outcome(ROOT / "tests" / "stored" / name, seed, tmp_path) for seed in range(15)}
    assert outcomes == {"result", "sentence"}
