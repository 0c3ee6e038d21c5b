"""Links into the manual, which every template may use."""

from django import template
from django.utils.html import format_html

from labunc.help.topics import finding_address, help_address
from labunc.metrology.findings import finding_title

register = template.Library()
register.simple_tag(help_address)
register.filter(finding_address)


@register.simple_tag
def finding_badge(code: str) -> str:
    """A finding's code, which leads to its explanation."""
    return format_html(
        '<a class="badge finding" href="{}" title="{}">{}</a>',
        finding_address(code),
        finding_title(code),
        code,
    )
