import json

import pytest

from budgets.importers.command import main
from tests.importers.simulated import FILES


def test_json_has_the_fixed_names(capsys):
    assert main([str(FILES / "icp-expert.csv"), "--json"]) == 0
    read = json.loads(capsys.readouterr().out)
    water = read["solutions"][-1]
    assert (read["layout"], water["name"], water["kind"]) == (
        "Agilent ICP Expert",
        "Water 1",
        "sample",
    )
    assert '"u" (1)' in read["warnings"][0]
    assert (
        water["readings"][1].items()
        >= {
            "analyte": "Zn 213.857",
            "signal": 45,
            "concentration": -0.25,
            "unit": "ppb",
            "nominal": None,
            "replicates": [40, 50],
            "flag": "u",
        }.items()
    )


def test_the_table_shows_dilutions_and_rejections(capsys):
    assert main([str(FILES / "masshunter.csv")]) == 0
    printed = capsys.readouterr().out
    assert "10 ppb (standard, rejected)" in printed
    assert "Water 1 (sample, concentrations include a dilution of 10)" in printed


def test_an_option_answers_the_question(tmp_path, capsys):
    path = tmp_path / "run.csv"
    path.write_text("Name;Cu (cps)\nWater;1,234\n")
    assert main([str(path)]) == 1
    assert "--decimal comma" in capsys.readouterr().err
    assert main([str(path), "--decimal", "comma"]) == 0
    assert "1.234" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "message"), [("absent.csv", "cannot be read"), ("README.md", "not known")]
)
def test_bad_input_is_one_message(name, message, capsys):
    assert main([str(FILES / name)]) == 1
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out
