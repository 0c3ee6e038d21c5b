from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from budgets.models import Budget
from budgets.results.impact import Move
from budgets.results.revisions import input_changes, other_changes
from labunc.accounts.access import allow
from labunc.accounts.roles import Action


@allow(Action.READ)
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    """Show this revision beside the one before it, or the two in `?before=&after=`."""
    budget = get_object_or_404(Budget.objects.defer("document"), pk=pk)
    family = budget.run.budgets.filter(
        sample=budget.sample_id, analyte=budget.analyte, determination=budget.determination
    )
    revisions = {
        str(one.revision): one
        for one in family.select_related("approved_by", "version__method").order_by("revision")
    }
    if len(revisions) < 2:
        raise Http404("This budget has only one revision.")
    numbers = list(revisions)
    place = max(numbers.index(str(budget.revision)), 1)
    try:
        before = revisions[request.GET.get("before", numbers[place - 1])]
        after = revisions[request.GET.get("after", numbers[place])]
    except KeyError:
        raise Http404("This budget has no such revision.") from None
    context = {"budget": budget, "revisions": revisions.values(), "before": before, "after": after}
    if not before.problem and not after.problem:
        old, new = before.evaluate(), after.evaluate()
        context |= {
            "move": Move(before, new),
            "changes": input_changes(old, new),
            "others": other_changes(old, new),
        }
    return render(request, "budgets/review/revisions.html", context | {"sides": [before, after]})
