from dataclasses import replace

from django.db import connection, models
from django.db.models.functions import Cast
from django.urls import reverse

from budgets.models.compact import DocumentField, SharesField
from budgets.models.method import MethodVersion
from budgets.models.review import UNSIGNED, Reviewed, State
from budgets.models.run import Run
from budgets.models.sample import Sample
from labunc.metrology import Document, Evaluation, evaluate, read_document
from labunc.metrology.determinations import SOURCE as MEAN
from labunc.metrology.document import Finding
from labunc.metrology.first_order import results_of
from labunc.metrology.statement import below_limit
from labunc.metrology.unit_checks import UNIT_MISMATCH, EarlyDocument, as_stored_by
from labunc.metrology.verdict_text import Tone, outcome
from labunc.postgresql.indexes import InvertedIndex

RESULT = 0  # Budget.determination of the result that is reported
MOST_ALTERNATIVES = 50  # a few ORs are quicker than a pattern, but SQLite refuses 1,000


class BudgetQuerySet(models.QuerySet["Budget"]):
    def results(self) -> "BudgetQuerySet":
        """The newest revision of each reported result, light enough for lists."""
        return self.filter(determination=RESULT, latest=True).defer("document")

    def computed(self) -> "BudgetQuerySet":
        return self.filter(problem="")

    def unsigned(self) -> "BudgetQuerySet":
        return self.filter(state__in=UNSIGNED)

    def live(self) -> "BudgetQuerySet":
        """Leave out results that were dropped before they were ever approved."""
        return self.filter(
            models.Q(problem="") | models.Q(dropped=False) | models.Q(revision__gt=1)
        )

    def raising(self, code: str) -> "BudgetQuerySet":
        """Keep the budgets that have this finding."""
        if connection.features.supports_json_field_contains:
            return self.filter(findings__contains=[{"code": code}])
        as_text = self.alias(findings_text=Cast("findings", models.TextField()))
        return as_text.filter(findings_text__contains=f'"code": "{code}"')

    def resting_on(self, *certificate_ids: int) -> "BudgetQuerySet":
        """Keep the budgets that use any of these certificates."""
        links = Run.certificates.through.objects.filter(certificate__in=certificate_ids)
        if len(certificate_ids) > MOST_ALTERNATIVES:
            named = models.Q(certificate_ids__regex=f" ({'|'.join(map(str, certificate_ids))}) ")
        else:
            named = models.Q(pk__in=[])
            for pk in certificate_ids:
                named |= models.Q(certificate_ids__contains=f" {pk} ")
        return self.filter(named, run__in=links.values("run"))


class Budget(Reviewed):
    """One analyte in one sample. The document is the record; the figures are its evaluation.

    A sample with several determinations has a budget for each, and their mean as its result.
    They go through review together.
    """

    run = models.ForeignKey(Run, models.PROTECT, related_name="budgets", db_index=False)
    sample = models.ForeignKey(Sample, models.PROTECT, related_name="budgets")
    analyte = models.CharField(max_length=100)
    determination = models.PositiveSmallIntegerField(default=RESULT)
    revision = models.PositiveSmallIntegerField(default=1)
    latest = models.BooleanField(default=True)
    outdated = models.BooleanField(
        default=False, help_text="Approved, but its records have changed since."
    )
    accepted = models.JSONField(
        default=list, blank=True, help_text="Each finding with the reviewer's reason to accept it."
    )

    version = models.ForeignKey(MethodVersion, models.PROTECT, related_name="budgets")
    simulated = models.BooleanField(default=False)
    problem = models.TextField(blank=True, help_text="Why there are no figures, if there are none.")
    causes = models.JSONField(null=True, help_text="The problem's parts; see domain.causes.Cause.")
    dropped = models.BooleanField(default=False, help_text="The run no longer has its reading.")
    value = models.FloatField(null=True)
    unit = models.CharField(max_length=100, blank=True)
    u = models.FloatField(null=True)
    dof = models.FloatField(null=True, help_text="Null is infinite.")
    k = models.FloatField(null=True)
    U = models.FloatField(null=True, db_column="expanded")
    statement = models.TextField(blank=True)
    loq = models.FloatField(null=True, help_text="The limit of quantification, in `unit`.")
    held_back = models.BooleanField(
        default=False, help_text="By an undecided finding of the batch."
    )
    conforms = models.BooleanField(null=True, help_text="Null where there are no limits.")
    decision_rule = models.CharField(max_length=20, blank=True, help_text="That of `conforms`.")
    findings = models.JSONField(default=list, help_text="Each with code, message and input.")
    screening = models.JSONField(
        null=True, help_text="Null until it is screened for review; see review.services.screening."
    )
    monte_carlo = models.JSONField(
        null=True, help_text="If it was called for before review: trials, seed, verdict, finding."
    )
    shares = SharesField(
        default=list, help_text="For each input: name, label, source, contribution, percent."
    )
    certificate_ids = models.TextField(blank=True, help_text='As " 3 12 ", to search in.')
    engine_version = models.CharField(max_length=20, blank=True)
    digest = models.CharField(max_length=64, blank=True, help_text="SHA-256 of the document.")
    # Text, since PostgreSQL rewrites JSON; last, so that SQLite need not read past it in lists.
    document = DocumentField(blank=True)

    # The digest stands for the document in the audit trail; `verify` recomputes the rest from it.
    audit_ignored = (
        *("document", "value", "unit", "u", "dof", "k", "U", "conforms", "findings", "shares"),
        *("certificate_ids", "causes", "dropped", "loq", "held_back", "decision_rule", "screening"),
    )

    objects = BudgetQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["run", "sample", "analyte", "determination", "revision"],
                name="one_budget_per_revision",
            )
        ]
        indexes = [
            models.Index(fields=["run", "id"], name="budget_by_run"),
            models.Index(fields=["analyte", "id"], name="budget_by_analyte"),
            InvertedIndex(fields=["findings"], name="budget_by_finding"),
            models.Index(fields=["state", "run"], name="budget_by_state"),
            models.Index(fields=["run"], name="budget_missing", condition=~models.Q(problem="")),
            models.Index(
                fields=["run"],
                name="budget_outdated",
                condition=models.Q(outdated=True, latest=True),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.analyte} in {self.sample}"

    def get_absolute_url(self) -> str:
        return reverse("budgets:budget", args=[self.pk])

    @property
    def is_amendment(self) -> bool:
        """Whether this is an unsigned later revision, so that the one before it still stands."""
        return self.revision > 1 and not self.is_signed

    @property
    def is_being_amended(self) -> bool:
        return self.state == State.APPROVED and not self.latest

    @property
    def finding_codes(self) -> list[str]:
        return list(dict.fromkeys(finding["code"] for finding in self.findings))

    @property
    def monte_carlo_findings(self) -> list[dict[str, str]]:
        """The last of `findings`, if Monte Carlo raised it and the document alone does not."""
        finding = (self.monte_carlo or {}).get("finding")
        return [finding] if finding else []

    @property
    def outcome(self) -> tuple[str, Tone] | None:
        """The decision on conformity in words, with its tone."""
        return None if self.conforms is None else outcome(self.decision_rule, self.conforms)

    @property
    def below_loq(self) -> bool:
        return "below-loq" in self.finding_codes

    @property
    def reported(self) -> str:
        """What goes to the client: the statement, or such as "< 0.012 µg/L"."""
        return below_limit(self.loq, self.unit) if self.below_loq else self.statement

    def read_document(self) -> Document:
        """The stored document. An early mean takes its determinations' faults of units."""
        document = as_stored_by(self.engine_version, read_document(self.document))
        if not isinstance(document, EarlyDocument) or document.inputs[0].source != MEAN:
            return document
        singles = Budget.objects.computed().filter(
            run=self.run_id, sample=self.sample_id, analyte=self.analyte, revision=self.revision
        )
        single = singles.filter(determination__gt=RESULT).order_by("determination").first()
        found = results_of([single.read_document()])[0].findings if single else ()
        faults = [one for one in found if one.code == UNIT_MISMATCH]
        return replace(document, findings=(*document.findings, *faults))

    def evaluate(self, *, monte_carlo: bool = False) -> Evaluation:
        """Evaluate the stored document, whatever the records say now."""
        evaluation = evaluate(self.read_document(), monte_carlo=monte_carlo)
        for stored in self.monte_carlo_findings:  # as the reviewer saw it, with any other trials
            others = [one for one in evaluation.findings if one.code != stored["code"]]
            evaluation = replace(evaluation, findings=(*others, Finding(**stored)))
        return evaluation
