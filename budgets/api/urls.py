from django.urls import path

from budgets.api import (
    accounts,
    attachments,
    audit,
    certificates,
    claims,
    comments,
    control_charts,
    equipment_checks,
    equipment_figures,
    evaluating,
    items,
    jobs,
    mappings,
    methods,
    reports,
    results,
    review,
    runs,
    samples,
    schema,
    uploads,
    validation,
    verdict,
    versions,
    what_if_and_comparison,
)

# In the order of the docs.
RESOURCES = (
    *(results, evaluating, items, certificates, attachments, methods, versions, validation),
    *(
        control_charts,
        claims,
        samples,
        runs,
        verdict,
        uploads,
        mappings,
        review,
        comments,
        reports,
        what_if_and_comparison,
        jobs,
    ),
    *(equipment_checks, equipment_figures),
    *(audit, accounts, schema),
)

app_name = "api"
urlpatterns = [
    *(pattern for resource in RESOURCES for pattern in resource.routes.patterns()),
    path("docs/", schema.docs, name="docs"),
]
