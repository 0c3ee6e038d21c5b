"""Handing mail to the server that the administrator has named."""

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend

from labunc.accounts.models import User
from labunc.environment import Mail
from labunc.errors import Conflict, Refusal


class NotSent(Refusal):
    """The mail server could not be reached, or did not take the mail."""


def configured() -> Mail:
    if settings.MAIL is None:
        raise Conflict("Mail is not set up. The server's administrator sets LABUNC_MAIL_URL.")
    return settings.MAIL


def send(person: User, subject: str, text: str) -> None:
    """Send plain text. Of what users type, only the checked address goes into a header."""
    mail = configured()
    if not person.email:
        raise Conflict(f"{person} has no e-mail address. Give one under People.")
    message = EmailMessage(
        subject,
        text,
        mail.sender,
        [person.email],
        headers={"Auto-Submitted": "auto-generated"},  # no out-of-office replies (RFC 3834)
        connection=EmailBackend(**mail.server),
    )
    try:
        message.send()
    except (OSError, ValueError) as error:  # smtplib's errors are OSErrors
        raise NotSent(f"The mail to {person.email} was not sent: {error}") from error
