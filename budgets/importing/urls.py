from django.urls import path, re_path

from budgets.importing.views import mappings, pages

urlpatterns = [
    path("runs/<int:pk>/import/", pages.run_import, name="run_import"),
    path("runs/<int:pk>/import/forget/<int:mapping_id>/", mappings.forget, name="import_forget"),
    path("imports/new/", pages.run_import, name="import_new"),
    path("imports/<int:pk>/", pages.preview, name="import_preview"),
    path("imports/<int:pk>/answer/", pages.answer, name="import_answer"),
    path("imports/<int:pk>/columns/", mappings.mapping, name="import_mapping"),
    path("imports/<int:pk>/discard/", pages.discard, name="import_discard"),
    re_path(
        r"^imports/template/(?P<shape>long|wide|ratios)\.csv$",
        pages.template,
        name="import_template",
    ),
]
