from django.urls import path

from instruments.views import certificates, check_plans, equipment_checks, importing, items, listing

app_name = "instruments"
urlpatterns = [
    path("", listing.item_list, name="list"),
    path("new/<slug:kind>/", items.new_item, name="new_item"),
    path("import/", importing.import_register, name="import"),
    path("import/template.xlsx", importing.import_template, name="import_template"),
    path("<int:pk>/", items.item, name="item"),
    path("<int:pk>/edit/", items.edit_item, name="edit_item"),
    path("<int:pk>/retire/", items.retire_item, name="retire_item"),
    path("<int:pk>/reinstate/", items.reinstate_item, name="reinstate_item"),
    path("<int:pk>/certificates/new/", certificates.new_certificate, name="new_certificate"),
    path("<int:pk>/check-plans/new/", check_plans.new_plan, name="new_check_plan"),
    path("check-plans/", check_plans.plan_list, name="check_plans"),
    path("check-plans/<int:pk>/", check_plans.plan, name="check_plan"),
    path("check-plans/<int:pk>/edit/", check_plans.edit_plan, name="edit_check_plan"),
    path("check-plans/<int:pk>/end/", check_plans.end_plan, name="end_check_plan"),
    path("check-plans/<int:pk>/record/", equipment_checks.record, name="record_check"),
    path("checks/<int:pk>/", equipment_checks.check, name="check"),
    path("checks/<int:pk>/withdraw/", equipment_checks.withdraw, name="withdraw_check"),
    path("certificates/<int:pk>/", certificates.certificate, name="certificate"),
    path("certificates/<int:pk>/edit/", certificates.edit_certificate, name="edit_certificate"),
    path(
        "certificates/<int:pk>/correct/",
        certificates.correct_certificate,
        name="correct_certificate",
    ),
    path(
        "certificates/<int:pk>/withdraw/",
        certificates.withdraw_certificate,
        name="withdraw_certificate",
    ),
]
