from django.dispatch import Signal

# Sent with items= and user=, inside the transaction, whenever budgets might now come out otherwise.
# throughout=True says that even a budget whose certificate still applies might.
register_changed = Signal()

# Sent with item=, user=, before= and after=, inside the transaction, when a check changes which
# days are in doubt. The last two are the item's lists of checks.failures.Failure.
failures_changed = Signal()
