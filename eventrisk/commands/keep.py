from eventrisk.commands.events import events
from eventrisk.commands.outcomes import outcomes
from eventrisk.commands.signals import signals

__all__ = ["events", "outcomes", "signals"]
