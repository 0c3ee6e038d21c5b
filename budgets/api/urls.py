from django.urls import path

from budgets.api import evaluating, results, schema

RESOURCES = (results, evaluating, schema)

app_name = "api"
urlpatterns = [
    *(pattern for resource in RESOURCES for pattern in resource.routes.patterns()),
    path("docs/", schema.docs, name="docs"),
]
