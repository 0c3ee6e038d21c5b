"""What uncertainty_steps.html needs, for the use that the address asks about."""

from typing import Any

from django.http import HttpRequest

from instruments import uncertainty_steps as steps
from instruments.certified import MG_PER_G, Certified
from instruments.figures import BalanceFigures, GlasswareFigures, ReferenceMaterialFigures
from instruments.forms.use import LineWeighingForm, VolumeForm, WeighingForm
from instruments.models import Certificate
from instruments.services.use import USUAL_REQUIREMENT, minimum_weight_g
from labunc.errors import within
from labunc.metrology.type_b import TEMPERATURE_HALF_RANGE, WATER_EXPANSION
from labunc.web.forms import refusals_on


def working_context(request: HttpRequest, certificate: Certificate) -> dict[str, Any]:
    certified = Certified.by(certificate)
    figures = certified.figures
    usual: dict[str, Any] = {"half_range": TEMPERATURE_HALF_RANGE}
    asked = request.GET.dict() if "half_range" in request.GET else None
    context: dict[str, Any] = {"certified": certified}

    if isinstance(figures, GlasswareFigures):
        usual |= {"volume": figures.volume_mL, "expansion": WATER_EXPANSION}
        context["use"] = form = VolumeForm(asked or usual)
        if form.is_valid():
            with refusals_on(form), within("volume"):
                context["working"] = steps.volume_working(certified, **form.cleaned_data)
    elif isinstance(figures, BalanceFigures) and figures.line:
        context |= _line_context(request, certified, figures)
    elif isinstance(figures, BalanceFigures):
        usual |= {"mass": steps.usual_mass(figures), "by_difference": True}
        context["use"] = weighing = WeighingForm(asked or usual)
        if weighing.is_valid():
            with refusals_on(weighing), within("mass"):
                context["working"] = steps.weighing_working(certified, **weighing.cleaned_data)
    elif isinstance(figures, ReferenceMaterialFigures):
        context["values"] = steps.value_workings(certified)
        if figures.density_g_per_mL:
            context["working"] = steps.density_working(certified)
    return context


def _line_context(
    request: HttpRequest, certified: Certified, figures: BalanceFigures
) -> dict[str, Any]:
    usual = {
        "mass": steps.usual_mass(figures),
        "requirement_percent": USUAL_REQUIREMENT,
        "safety_factor": 1,
    }
    form = LineWeighingForm(usual | request.GET.dict())
    context: dict[str, Any] = {"use": form}
    if figures.line and form.is_valid():
        asked = dict(form.cleaned_data)
        mass = asked.pop("mass")
        with refusals_on(form), within("mass"):
            context["working"] = steps.weighing_working(certified, mass, False, 0)
            context["expanded_mg"] = figures.line.expanded(mass) * MG_PER_G
        with refusals_on(form):
            context["minimum_weight"] = minimum_weight_g(certified.certificate, **asked)
    return context
