"""Expressions that steer the query planner. See docs/contributing/performance.md."""

from django.db.models import BigIntegerField, F, Max


def max_among_matches(column: str) -> Max:
    """`Max(column)`, found from the rows that match the filter.

    For a bare indexed column the database walks back from the newest row until one matches: through
    the whole table, if the matches are old. It cannot do so for a sum.
    """
    return Max(F(column) + 0, output_field=BigIntegerField())
