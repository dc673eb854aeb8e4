"""`to_dict` gives Python's own types, which any serialiser takes, even where there are doubts."""

import marshal

import pandas as pd
import pytest

import moorwise as mw
from moorwise_extremes import fit_annual_maxima
from moorwise_fitting import fit_tn

SUBJECTS = {
    "result": lambda: mw.solve(mw.Formula("1 - a", {"a": 0.5})),
    "annual maxima": lambda: fit_annual_maxima(
        pd.DataFrame({"year": range(2000, 2006), "tension [kN]": [800, 900, 850, 1020, 760, 0]})
    ),
    "T-N tests": lambda: fit_tn(
        pd.DataFrame({"range": [0.5, 0.45, 0.4, 0.3], "log N": [4.0, 4.7, 5.0, 6.3]})
    ),
}


@pytest.mark.parametrize("make", SUBJECTS.values(), ids=SUBJECTS)
def test_doubts_become_plain_text(make):
    subject = make()
    assert any(isinstance(warning, mw.Doubt) for warning in subject.warnings)
    # marshal refuses subclasses of the built-in types.
    assert marshal.loads(marshal.dumps(subject.to_dict()["warnings"])) == list(subject.warnings)
