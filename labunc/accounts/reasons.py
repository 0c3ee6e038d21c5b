"""The reason that the audit trail keeps with a change, and the one rule for all reasons."""

import unicodedata
from itertools import groupby

from labunc.errors import Invalid
from labunc.storable_text import MAX_REASON, UNSTORABLE

# Scripts in which a single character is a word.
_WORD_SIGNS = ("CJK ", "HANGUL SYLLABLE", "YI SYLLABLE")


def needed_reason(
    reason: str, question: str = "Give the reason why. It goes into the audit trail."
) -> str:
    """Refuse a reason that has no word in it. `question` asks for one that is missing."""
    if not reason.strip():
        raise Invalid(question, "reason")
    if len(reason) > MAX_REASON or UNSTORABLE.search(reason):
        raise Invalid(f"Give the reason in at most {MAX_REASON:,} plain characters.", "reason")
    if not _has_a_word(reason):
        raise Invalid("Give the reason in words: a few will do. An assessor reads it.", "reason")
    return reason.strip()


def _has_a_word(text: str) -> bool:
    """Whether two different letters stand together, as in "Typo" but not in "xxx" or "n/a"."""
    for in_word, characters in groupby(unicodedata.normalize("NFKC", text), _is_letter_or_mark):
        word = "".join(characters).casefold()
        is_written = in_word and word[0].isalpha()
        if is_written and (
            len(set(word)) > 1 or unicodedata.name(word[0], "").startswith(_WORD_SIGNS)
        ):
            return True
    return False


def _is_letter_or_mark(character: str) -> bool:
    return unicodedata.category(character)[0] in "LM"  # many scripts write vowels as marks
