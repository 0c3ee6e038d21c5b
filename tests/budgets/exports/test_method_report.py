import io

from budgets.domain.validation import kinds
from budgets.exports.pack.command import check_pack
from budgets.exports.services import packs, reports
from tests.budgets import make_run, result
from tests.budgets.exports import text_of, unzipped
from tests.budgets.review import approve_method
from tests.budgets.validation import TEN_AND_S_ONE, rows, study


def test_validation_data_reach_the_report_and_the_pack(analyst, qa):
    run = make_run(analyst)
    approve_method(analyst, qa, run.version)
    before = reports.method_report(user=qa, version=run.version).content
    assert "no validation data" in text_of(before)

    study(analyst, run.version, kinds.BLANKS, rows(TEN_AND_S_ONE), unit="µg/L", simulated=True)
    after = reports.method_report(user=qa, version=run.version).content
    assert "Al 3.0 † 10 †" in text_of(after)  # 3 s and 10 s
    assert "PARTLY SIMULATED DATA" in text_of(after)

    pack = packs.budget_pack(user=qa, budget=result(run)).content
    assert not check_pack(io.BytesIO(pack)).problems
    files = unzipped(pack)
    assert "records/budgets.study.json" in files
    assert after in files.values()
