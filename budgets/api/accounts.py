"""People, their tokens, and the laboratory's settings."""

from typing import Any

import django_filters
from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.attachments import AttachmentSerializer
from budgets.api.framework.lists import Filters, YesNoFilter
from budgets.api.framework.parsing import FileSerializer, Payload, Strict, optional_text, password
from budgets.api.framework.routes import Routes
from labunc.accounts.access import UserRequest
from labunc.accounts.models import ApiToken, Laboratory, Role, User
from labunc.accounts.roles import Action
from labunc.accounts.services import laboratory, people, tokens

routes = Routes("People and laboratory")


class PersonSerializer(serializers.ModelSerializer):
    email = serializers.CharField(allow_blank=True, help_text="For the digest.")

    class Meta:
        model = User
        fields = (
            *("id", "username", "full_name", "email", "role", "is_active"),
            "must_change_password",
        )


class PasswordSerializer(Strict):
    password = password(help_text="Its owner must then choose another.")


class NewPersonSerializer(PasswordSerializer):
    username = serializers.CharField()
    full_name = serializers.CharField(allow_blank=True, default="")
    email = serializers.CharField(allow_blank=True, default="", help_text="For the digest.")
    role = serializers.ChoiceField(Role.choices)


class PersonChangesSerializer(Strict):
    full_name = optional_text()
    email = optional_text(help_text="For the digest.")
    role = serializers.ChoiceField(Role.choices, required=False)
    is_active = serializers.BooleanField(required=False)
    reason = optional_text()


class OwnPasswordSerializer(Strict):
    current = password()
    password = password()


class TokenSerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="user.username")

    class Meta:
        model = ApiToken
        fields = ("id", "user", "name", "created", "revoked")


class NewTokenSerializer(Strict):
    name = serializers.CharField(help_text="Of the program that will use it.")


class KeySerializer(serializers.Serializer):
    token = TokenSerializer()
    key = serializers.CharField(help_text="It cannot be shown again.")


class LaboratorySerializer(serializers.ModelSerializer):
    logo = AttachmentSerializer(allow_null=True)

    class Meta:
        model = Laboratory
        fields = ("name", "address", "logo", "allow_self_approval")


class LaboratoryChangesSerializer(Strict):
    name = optional_text()
    address = optional_text()
    allow_self_approval = serializers.BooleanField(required=False)
    reason = optional_text(help_text="Needed to allow self-approval.")


class PersonFilter(django_filters.FilterSet):
    role = django_filters.ChoiceFilter(choices=Role.choices)
    is_active = YesNoFilter()


class TokenFilter(django_filters.FilterSet):
    user = django_filters.CharFilter("user__username", "iexact")


@routes.get(
    "people/", filters=Filters(PersonFilter, ["username", "full_name"]), gives=PersonSerializer
)
def list_people(request: UserRequest) -> QuerySet[User]:
    """Everyone who has, or has had, an account"""
    return User.objects.all()


@routes.post("people/", Action.ADMINISTER, 201, body=NewPersonSerializer, gives=PersonSerializer)
def create_person(request: UserRequest, body: Payload) -> User:
    """Make an account"""
    return people.create_person(user=request.user, **body)


@routes.get("people/me/", gives=PersonSerializer)
def get_me(request: UserRequest) -> User:
    """Your own account"""
    return request.user


@routes.post("people/me/password/", Action.READ, body=OwnPasswordSerializer, gives=None)
def change_password(request: UserRequest, body: Payload) -> None:
    """Change your password"""
    people.change_password(user=request.user, **body)


@routes.get("people/<int:id>/", gives=PersonSerializer)
def get_person(request: UserRequest, id: int) -> User:
    """An account"""
    return get_object_or_404(User, pk=id)


@routes.patch(
    "people/<int:id>/", Action.ADMINISTER, body=PersonChangesSerializer, gives=PersonSerializer
)
@transaction.atomic
def update_person(request: UserRequest, id: int, body: Payload) -> User:
    """Change or close an account"""
    person = get_object_or_404(User, pk=id)
    kept = {name: getattr(person, name) for name in ("full_name", "role", "is_active")}
    return people.update_person(user=request.user, person=person, **kept | body)


@routes.post("people/<int:id>/password/", Action.ADMINISTER, body=PasswordSerializer, gives=None)
def reset_password(request: UserRequest, id: int, body: Payload) -> None:
    """Set another's forgotten password"""
    people.reset_password(user=request.user, person=get_object_or_404(User, pk=id), **body)


@routes.get("tokens/", filters=Filters(TokenFilter), gives=TokenSerializer)
def list_tokens(request: UserRequest) -> QuerySet[ApiToken]:
    """Tokens, without their keys"""
    return ApiToken.objects.select_related("user")


@routes.post("tokens/", Action.READ, 201, body=NewTokenSerializer, gives=KeySerializer)
def create_token(request: UserRequest, body: Payload) -> Payload:
    """Make a token that acts as you"""
    key = tokens.create_token(user=request.user, **body)
    return {"token": tokens.find_token(key), "key": key}


@routes.delete("tokens/<int:id>/", Action.READ)
def revoke_token(request: UserRequest, id: int) -> None:
    """Revoke one of your tokens; a QA manager may revoke anyone's"""
    tokens.revoke_token(user=request.user, token=get_object_or_404(ApiToken, pk=id))


@transaction.atomic
def _set(request: UserRequest, **changes: Any) -> Laboratory:
    now = Laboratory.current()
    kept = {name: getattr(now, name) for name in ("name", "address", "allow_self_approval")}
    return laboratory.update_laboratory(user=request.user, **kept | changes)


@routes.get("laboratory/", gives=LaboratorySerializer)
def get_laboratory(request: UserRequest) -> Laboratory:
    """The laboratory's settings"""
    return Laboratory.current()


@routes.patch(
    "laboratory/", Action.ADMINISTER, body=LaboratoryChangesSerializer, gives=LaboratorySerializer
)
def update_laboratory(request: UserRequest, body: Payload) -> Laboratory:
    """Change them"""
    return _set(request, **body)


@routes.post("laboratory/logo/", Action.ADMINISTER, body=FileSerializer, gives=LaboratorySerializer)
def set_logo(request: UserRequest, body: Payload) -> Laboratory:
    """Give reports a logo: a PNG or JPEG of up to 1 MB"""
    return _set(request, logo=(body["file"].name, body["file"].read()))


@routes.delete("laboratory/logo/", Action.ADMINISTER)
def remove_logo(request: UserRequest) -> None:
    """Take the logo off reports"""
    _set(request, remove_logo=True)
