from django.urls import URLPattern, URLResolver, include, path

from budgets.methods.views import editor, listing, page, start_and_retire, upgrade

version_patterns = [
    path("method.json", start_and_retire.export, name="method_export"),
    path("equation/", editor.equation, name="method_equation"),
    path("equation/preview/", editor.equation_preview, name="method_preview"),
    path("sources/", editor.source, name="method_source"),
    path("analytes/", editor.analytes, name="method_analytes"),
    path("sums/", editor.sums, name="method_sums"),
    path("procedure/", editor.procedure, name="method_procedure"),
]

method_patterns: list[URLPattern | URLResolver] = [
    path("", listing.method_list, name="method_list"),
    path("new/", start_and_retire.new_method, name="method_new"),
    path("<int:pk>/", page.method, name="method"),
    path("<int:pk>/compare/", page.compare_versions, name="method_compare"),
    path("<int:pk>/upgrade/", upgrade.upgrade, name="method_upgrade"),
    path("<int:pk>/rename/", start_and_retire.rename, name="method_rename"),
    path("<int:pk>/retire/", start_and_retire.retire, name="method_retire"),
    path("<int:pk>/new-version/", start_and_retire.start_version, name="method_new_version"),
    path("versions/<int:pk>/", page.version, name="method_version"),
    path("versions/<int:pk>/", include(version_patterns)),
]

urlpatterns = [path("methods/", include(method_patterns))]
