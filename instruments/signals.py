from django.dispatch import Signal

# Sent with item= and user=, inside the transaction, whenever budgets might now come out otherwise.
register_changed = Signal()
