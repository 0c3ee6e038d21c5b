import pytest

from labunc.accounts.reasons import needed_reason
from labunc.errors import Invalid


@pytest.mark.parametrize(
    "reason", ["Typo", "NC-12", "Błąd", "Ошибка", "错", "誤記", "오타", "خطأ", "भूल", "ผิด", "טעות"]
)
def test_a_short_reason_in_any_script_will_do(reason):
    assert needed_reason(f" {reason}\n") == reason


@pytest.mark.parametrize(
    "reason", [".", "-", "???", "x", "xXx", "n/a", "123", "。", "👍", "✔️", "\u200b", "\u3164\u3164"]
)
def test_one_without_a_word_is_refused(reason):
    with pytest.raises(Invalid, match="in words"):
        needed_reason(reason)
