from typing import Any

from django import template
from django.db import models

from labunc.accounts import audit

register = template.Library()


@register.inclusion_tag("accounts/history.html")
def history(*records: models.Model) -> dict[str, Any]:
    return {"events": audit.events_of(*records)[:20]}
