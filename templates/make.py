"""Write the ready-made templates, and the sample submittal: python templates/make.py"""

from pathlib import Path

import crownsheet

HERE = Path(__file__).parent
SAMPLES = HERE.parent / "sample_workbooks"


def make(templates, samples):
    kinds = crownsheet.methods()["kind"]
    written = [crownsheet.new(k, templates / f"{k}-{u}.xlsx", units=u, force=True) for k in kinds for u in ("us", "si")]
    submittal = samples / "dart_d2_submittal.xlsx"
    written.append(crownsheet.build(SAMPLES / "table_a2.csv", submittal, project="DART D2 inputs (sample)", force=True))
    return [item.path for item in written]


if __name__ == "__main__":
    make(HERE, SAMPLES)
