"""Remarks on a run, a budget or a method version. They are never edited or removed."""

from django.db import transaction

from budgets.domain.fields import clean_text
from budgets.models import Budget, Comment, MethodVersion, Run
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid, within

Subject = Run | Budget | MethodVersion


def sources_of(subject: Subject) -> dict[str, str]:
    """The symbols that a comment can be about, with their names in words."""
    if isinstance(subject, Budget) and subject.shares:
        return {share["name"]: share["label"] for share in subject.shares}
    version = subject if isinstance(subject, MethodVersion) else subject.version
    return {symbol.name: symbol.title for symbol in version.definition.symbols}


@transaction.atomic
def add_comment(
    *, user: User, on: Subject, text: str, symbol: str = "", returned: str = ""
) -> Comment:
    """Comment on a record, or with `symbol` on one source of it.

    `returned` names what was sent back with the comment.
    """
    require(user, Action.ENTER)
    with within("text"):
        text = clean_text(text)
    if not text:
        raise Invalid("Write the comment first.", "text")
    if symbol and symbol not in (known := sources_of(on)):
        raise Invalid(f'{on} has no source "{symbol}". It has: {", ".join(known)}.', "symbol")
    comment = Comment(author=user, text=text, symbol=symbol, returned=returned)
    if isinstance(on, Budget):
        comment.run_id, comment.budget = on.run_id, on
    elif isinstance(on, Run):
        comment.run = on
    else:
        comment.version = on
    return audit.save(user=user, record=comment, action="written")
