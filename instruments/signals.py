from django.dispatch import Signal

# Sent with items= and user=, inside the transaction, whenever budgets might now come out otherwise.
# throughout=True says that even a budget whose certificate still applies might.
register_changed = Signal()
