"""`advisor settle`."""

from advisor.formats.documents import read_document
from advisor.formats.library import Named
from advisor.settlement.actions import Actions
from advisor.settlement.payments import Settlement, settle_actions


def settle(actions: Named) -> Settlement:
    """What an I-SEM unit earns for accepted and undone offers and bids."""
    document = read_document(actions, Actions)
    with document.origin.blamed():
        return settle_actions(document)
