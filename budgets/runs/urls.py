from django.urls import path, re_path

from budgets.runs.views import (
    calibration,
    dilution,
    listing,
    preparation,
    results,
    sample_details,
    simulation,
    start_and_retire,
    steps,
    verdict,
)

urlpatterns = [
    path("runs/", listing.run_list, name="run_list"),
    path("runs/new/", start_and_retire.new_run, name="run_new"),
    path("runs/enter-sample/", listing.enter_sample, name="enter_sample"),
    path("runs/<int:pk>/", verdict.run_page, name="run"),
    path("runs/<int:pk>/sequence/", verdict.sequence, name="run_sequence"),
    path("runs/<int:pk>/data/", steps.data, name="run_data"),
    path("runs/<int:pk>/calibration/", calibration.calibration, name="run_calibration"),
    path("runs/<int:pk>/samples/", steps.samples, name="run_samples"),
    path("runs/<int:pk>/samples/<int:row>/", steps.determination, name="run_determination"),
    path("runs/<int:pk>/results/", results.results, name="run_results"),
    re_path(
        r"^runs/(?P<pk>[0-9]{1,15})/table-(?P<shape>long|wide)\.(?P<format>csv|xlsx)$",
        results.table,
        name="run_table",
    ),
    path("budgets/<int:pk>/dilution/", dilution.dilution, name="budget_dilution"),
    path("runs/<int:pk>/monte-carlo/", simulation.simulate, name="run_simulate"),
    path("runs/<int:pk>/retire/", start_and_retire.retire, name="run_retire"),
    path("runs/<int:pk>/version/", start_and_retire.move_to_version, name="run_version"),
    path("methods/<int:pk>/preparation/", preparation.preparation, name="method_preparation"),
    path("samples/new/", sample_details.sample_form, name="sample_new"),
    path("samples/<int:pk>/edit/", sample_details.sample_form, name="sample_edit"),
]
