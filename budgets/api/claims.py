"""A method's uncertainty, and the claims that are signed for it."""

from dataclasses import asdict

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.api.framework import json_schema
from budgets.api.framework.lists import Filters, IdFilter
from budgets.api.framework.parsing import Payload, ReasonSerializer, Strict, optional_text, password
from budgets.api.framework.routes import Routes
from budgets.api.review_serializers import SignatureSerializer
from budgets.claims import services
from budgets.claims.bands import analyte_uncertainty
from budgets.claims.downloads import claim_files, draft_files, shown_today
from budgets.claims.drafting import Draft
from budgets.claims.standing import alerts_of, signed_statement
from budgets.claims.statement import UncertaintyStatement
from budgets.models import Claim, Method
from budgets.models.review import SIGNED
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import PDF, XLSX, send
from labunc.accounts.roles import Action

routes = Routes("Uncertainty of a method")

_STATEMENT = json_schema.response_schema(UncertaintyStatement)


class SinceSerializer(Strict):
    since = serializers.DateField(required=False, help_text="Use no records from before this day.")


class LevelsQuerySerializer(SinceSerializer):
    analyte = serializers.CharField(required=False)


class UncertaintyLevelSerializer(serializers.Serializer):
    """The results of one analyte from `low` to `high`. All figures but one are in `unit`."""

    analyte = serializers.CharField()
    level = serializers.FloatField(help_text="Their median.")
    unit = serializers.CharField()
    U = serializers.FloatField(help_text="At that level, by their median relative U.")
    u = serializers.FloatField()
    U_percent = serializers.FloatField()
    results = serializers.IntegerField(help_text="How many it rests on.")
    low = serializers.FloatField()
    high = serializers.FloatField()
    loq = serializers.FloatField(allow_null=True)


class UncertaintyLevelsSerializer(serializers.Serializer):
    next = serializers.URLField(allow_null=True, help_text="Always null: there is one page.")
    results = UncertaintyLevelSerializer(many=True)


class DraftClaimSerializer(serializers.Serializer):
    fingerprint = serializers.CharField(help_text="To sign this statement with.")
    obstacle = serializers.CharField(help_text="Why it cannot be signed; else empty.")
    statement = json_schema.field(_STATEMENT)


class NewClaimSerializer(SinceSerializer, SignatureSerializer):
    review_by = serializers.DateField()
    targets = serializers.DictField(
        child=serializers.FloatField(), required=False, help_text="Target U in %, by analyte."
    )
    reason = optional_text(help_text="Needed if the verdict is `too_small`.")


class ClaimWithdrawalSerializer(ReasonSerializer):
    password = password(help_text="Your own: it is your signature.")


class ClaimAlertSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class ClaimSerializer(serializers.ModelSerializer):
    method_id = serializers.IntegerField()
    version_id = serializers.IntegerField()
    code = serializers.CharField()
    state = serializers.CharField(help_text=f"One of {', '.join(SIGNED)}.")
    approved_by = serializers.CharField(source="approved_by.username")

    class Meta:
        model = Claim
        fields: tuple[str, ...] = (
            *("id", "method_id", "version_id", "code", "state", "approved_by", "approved_at"),
            *("review_by", "digest"),
        )


class FullClaimSerializer(ClaimSerializer):
    alerts = serializers.SerializerMethodField(help_text="Today's reasons to review it.")
    statement = serializers.SerializerMethodField()

    class Meta(ClaimSerializer.Meta):
        fields = (*ClaimSerializer.Meta.fields, "alerts", "statement")

    @extend_schema_field(ClaimAlertSerializer(many=True))
    def get_alerts(self, claim: Claim) -> list[Payload]:
        return [{"code": one.code, "message": one.message} for one in alerts_of(claim)]

    @extend_schema_field(_STATEMENT)
    def get_statement(self, claim: Claim) -> Payload:
        return asdict(signed_statement(claim))


class ClaimFilter(django_filters.FilterSet):
    method_id = IdFilter()
    state = django_filters.ChoiceFilter(choices=[(one.value, one.value) for one in SIGNED])


def _draft(pk: int, query: Payload) -> Draft:
    return Draft(get_object_or_404(Method, pk=pk), query.get("since"))


def _stored(pk: int) -> Claim:
    return get_object_or_404(Claim, pk=pk)


@routes.get(
    "methods/<int:id>/uncertainty/", query=LevelsQuerySerializer, gives=UncertaintyLevelsSerializer
)
def list_method_uncertainty(request: UserRequest, id: int, query: Payload) -> Payload:
    """What a method achieves, by analyte and level, in its newest results"""
    found = _draft(id, query).stored.by_analyte
    analytes = (analyte_uncertainty(found[n]) for n in found if query.get("analyte", n) == n)
    rows = [
        vars(of) | vars(band) | {"U_percent": band.U_percent}
        for of in analytes
        for band in of.bands
    ]
    return {"next": None, "results": rows}


@routes.get(
    "methods/<int:id>/uncertainty/statement/", query=SinceSerializer, gives=DraftClaimSerializer
)
def get_method_statement(request: UserRequest, id: int, query: Payload) -> Payload:
    """Its whole statement as of today: shares, performance, scores and the verdict"""
    draft = _draft(id, query)
    statement = asdict(shown_today(draft))
    return {"fingerprint": draft.fingerprint, "obstacle": draft.obstacle, "statement": statement}


@routes.get("methods/<int:id>/uncertainty/report.pdf", query=SinceSerializer, gives=PDF)
def export_method_statement(request: UserRequest, id: int, query: Payload) -> HttpResponse:
    """That statement as a draft report"""
    return send(draft_files(user=request.user, draft=_draft(id, query)).pdf())


@routes.get("methods/<int:id>/uncertainty/report.xlsx", query=SinceSerializer, gives=XLSX)
def export_method_statement_workbook(request: UserRequest, id: int, query: Payload) -> HttpResponse:
    """That statement as a workbook"""
    return send(draft_files(user=request.user, draft=_draft(id, query)).workbook())


@routes.post(
    "methods/<int:id>/claims/",
    Action.APPROVE,
    201,
    body=NewClaimSerializer,
    gives=FullClaimSerializer,
)
def approve_claim(request: UserRequest, id: int, body: Payload) -> Claim:
    """Sign that statement as the laboratory's claim"""
    method = get_object_or_404(Method, pk=id)
    return services.approve_claim(user=request.user, method=method, **body)


@routes.get("claims/", filters=Filters(ClaimFilter), gives=ClaimSerializer)
def list_claims(request: UserRequest) -> QuerySet[Claim]:
    """Signed claims"""
    return Claim.objects.select_related("approved_by").defer("content")


@routes.get("claims/<int:id>/", gives=FullClaimSerializer)
def get_claim(request: UserRequest, id: int) -> Claim:
    """A claim with its statement as it was signed"""
    return _stored(id)


@routes.get("claims/<int:id>/report.pdf", gives=PDF)
def export_claim_report(request: UserRequest, id: int) -> HttpResponse:
    """Its report"""
    return send(claim_files(user=request.user, claim=_stored(id)).pdf())


@routes.get("claims/<int:id>/report.xlsx", gives=XLSX)
def export_claim_workbook(request: UserRequest, id: int) -> HttpResponse:
    """Its workbook"""
    return send(claim_files(user=request.user, claim=_stored(id)).workbook())


@routes.post(
    "claims/<int:id>/withdraw/",
    Action.APPROVE,
    body=ClaimWithdrawalSerializer,
    gives=ClaimSerializer,
)
def withdraw_claim(request: UserRequest, id: int, body: Payload) -> Claim:
    """End it, with none in its place"""
    return services.withdraw_claim(user=request.user, claim=_stored(id), **body)
