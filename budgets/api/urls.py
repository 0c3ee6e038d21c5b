from django.urls import path

from budgets.api import (
    accounts,
    attachments,
    audit,
    certificates,
    comments,
    evaluating,
    items,
    jobs,
    mappings,
    methods,
    results,
    review,
    runs,
    samples,
    schema,
    uploads,
    versions,
)

# In the order of the docs.
RESOURCES = (
    *(results, evaluating, items, certificates, attachments, methods, versions, samples, runs),
    *(uploads, mappings, review, comments, jobs, audit, accounts, schema),
)

app_name = "api"
urlpatterns = [
    *(pattern for resource in RESOURCES for pattern in resource.routes.patterns()),
    path("docs/", schema.docs, name="docs"),
]
