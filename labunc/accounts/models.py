from typing import Any, ClassVar, NoReturn

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import check_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from labunc.errors import Forbidden
from labunc.postgresql.indexes import SearchIndex


class Role(models.TextChoices):
    ANALYST = "analyst", "Analyst"
    QA = "qa", "QA manager"
    AUDITOR = "auditor", "Auditor"


def in_any_case(name: str) -> str:
    """One key for a name's spellings. By way of capitals and with no dot, ı and İ are both i."""
    return name.upper().casefold().replace("\N{COMBINING DOT ABOVE}", "")


class UserManager(BaseUserManager["User"]):
    def named(self, username: str) -> models.QuerySet["User"]:
        """Whoever has this name, or else has it in another case.

        Compared here, since each database and locale has its own idea of case. On SQLite, 1.0.0
        let both Łukasz and łukasz in: each keeps their own spelling.
        """
        key = in_any_case(username)
        alike = [x for x in self.values_list("username", flat=True) if in_any_case(x) == key]
        return self.filter(username__in=[username] if username in alike else alike[:1])

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.named(username or "").get()


class User(AbstractBaseUser):
    username = models.CharField(
        "user name", max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(max_length=150, blank=True)
    role = models.CharField(max_length=10, choices=Role, default=Role.ANALYST)
    is_active = models.BooleanField("active", default=True)
    must_change_password = models.BooleanField(default=False)  # somebody else chose it
    email = models.EmailField("e-mail address", blank=True, default="")
    # Who an account of the organisation's sign-on is. Both are empty in a local account.
    issuer = models.CharField("sign-on provider", max_length=500, blank=True, default="")
    subject = models.CharField("sign-on subject", max_length=255, blank=True, default="")

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"

    audit_ignored = ("last_login",)
    audit_hashed = ("password",)
    unlogged_failures = 0  # see signing.py
    has_just_signed_on = False  # likewise

    class Meta:
        verbose_name = "person"
        verbose_name_plural = "people"
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                fields=["issuer", "subject"],
                condition=~models.Q(subject=""),
                name="one_account_for_a_subject",
            ),
        ]

    def __str__(self) -> str:
        return self.full_name or self.username

    def get_absolute_url(self) -> str:
        return reverse("accounts:person", args=[self.pk])

    def clean(self) -> None:
        super().clean()
        if User.objects.named(self.username).exclude(pk=self.pk).exists():
            raise ValidationError("Somebody already has this user name.")

    def check_password(self, raw_password: str | None) -> bool:
        # Django would also rewrite an older hash here, behind the audit trail's back.
        return check_password(raw_password, self.password)

    @property
    def uses_sign_on(self) -> bool:
        return bool(self.subject)

    @property
    def has_second_factor(self) -> bool:
        return SecondFactor.objects.filter(user=self).exists()


class SecondFactor(models.Model):
    """The secret shared with a person's authenticator app (TOTP), and their recovery codes."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    secret = models.CharField(max_length=64)
    recovery_codes = models.JSONField(default=list)  # hashes of the unused ones
    last_step = models.BigIntegerField(default=0)  # of the last code taken: none works twice
    created = models.DateTimeField(default=timezone.now)

    audit_ignored = ("last_step",)
    audit_hashed = ("secret", "recovery_codes")

    def __str__(self) -> str:
        return f"Second factor of {self.user}"


class Outcome(models.TextChoices):
    PASSWORD = "password", "Logged in by password"
    CODE = "code", "Logged in by password and code"
    RECOVERY_CODE = "recovery_code", "Logged in by password and recovery code"
    SIGN_ON = "sign_on", "Logged in by sign-on"
    DEMO = "demo", "Entered the demo"
    CONFIRMED = "confirmed", "Signed on again, to sign"
    LOGGED_OUT = "logged_out", "Logged out"
    WRONG_PASSWORD = "wrong_password", "Wrong name or password"
    WRONG_CODE = "wrong_code", "Wrong code"
    LOCKED_OUT = "locked_out", "Locked out"
    REFUSED = "refused", "Sign-on refused"


FAILURES = (Outcome.WRONG_PASSWORD, Outcome.WRONG_CODE, Outcome.LOCKED_OUT, Outcome.REFUSED)


class LoginEvent(models.Model):
    """A line of the login history. It is in backups, but not in the audit trail's chain."""

    time = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="logins")
    name = models.CharField(max_length=150)  # as tried, where it is nobody's
    address = models.CharField(max_length=64)
    outcome = models.CharField(max_length=20, choices=Outcome)

    audited = False

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name}: {self.get_outcome_display()}"

    @property
    def failed(self) -> bool:
        return self.outcome in FAILURES


class ApiToken(models.Model):
    """Lets a program act as its user. Only the hash of the key is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(default=timezone.now)
    revoked = models.DateTimeField(null=True, blank=True)

    audit_hashed = ("sha256",)

    class Meta:
        verbose_name = "API token"
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class AttachmentManager(models.Manager["Attachment"]):
    def get_queryset(self) -> models.QuerySet["Attachment"]:
        return super().get_queryset().defer("content")


class Attachment(models.Model):
    """A file, kept in the database: stored with its record or not at all, and in every backup."""

    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64, db_index=True)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded = models.DateTimeField(default=timezone.now)
    content = models.BinaryField()  # last, so that SQLite reads the other columns without it

    objects = AttachmentManager()

    class Meta:
        base_manager_name = "objects"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("accounts:attachment", args=[self.pk])

    def read(self) -> bytes:
        return bytes(self.content)


class Laboratory(models.Model):
    """The laboratory's own settings: a single row."""

    name = models.CharField(max_length=200, blank=True)
    address = models.TextField(max_length=500, blank=True)
    logo = models.ForeignKey(Attachment, models.PROTECT, null=True, blank=True, related_name="+")
    allow_self_approval = models.BooleanField(default=False)

    class Meta:
        verbose_name_plural = "laboratories"

    def __str__(self) -> str:
        return self.name or "Laboratory"

    def get_absolute_url(self) -> str:
        return reverse("accounts:laboratory")

    @classmethod
    def current(cls) -> "Laboratory":
        """The stored settings, or the defaults until someone has saved any."""
        return cls.objects.first() or cls(pk=1)


class SigningKey(models.Model):
    """The Ed25519 key that signs audit packs: a single row, so that backups carry it."""

    fingerprint = models.CharField(max_length=64)
    secret = models.CharField(max_length=64)

    audit_ignored = ("secret",)  # the fingerprint stands for it

    def __str__(self) -> str:
        return "Key that signs audit packs"

    def get_absolute_url(self) -> str:
        return reverse("accounts:laboratory")


def _refuse_change(*args: Any, **kwargs: Any) -> NoReturn:
    raise Forbidden("Events in the audit trail cannot be changed or removed.")


class AuditEvents(models.QuerySet["AuditEvent"]):
    update = delete = _refuse_change


class AuditEvent(models.Model):
    """One link of the audit trail, written only by `labunc.accounts.audit`.

    `before` and `after` are JSON kept as text, because PostgreSQL rewrites JSON and the hash
    must hold on every database.
    """

    number = models.BigIntegerField(primary_key=True)
    time = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    user_name = models.TextField()
    action = models.TextField()
    record_type = models.CharField(max_length=100)
    record_id = models.CharField(max_length=64)
    record_name = models.TextField()
    before = models.TextField()
    after = models.TextField()
    reason = models.TextField()
    hash = models.CharField(max_length=64)

    objects = AuditEvents.as_manager()
    audited = False

    class Meta:
        ordering = ["-number"]
        indexes = [
            models.Index(fields=["record_type", "record_id", "number"], name="events_of_record"),
            models.Index(fields=["user", "number"], name="events_of_user"),
            models.Index(fields=["time", "number"], name="events_by_time"),
            SearchIndex(fields=["record_name", "action", "reason"], name="event_search"),
        ]

    def __str__(self) -> str:
        return f"Event {self.number}"

    save = delete = _refuse_change


class AuditHead(models.Model):
    """The end of the chain: a single row, which shows when the newest events were cut off."""

    number = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default="")

    audited = False

    def __str__(self) -> str:
        return f"{self.number}:{self.hash}"
