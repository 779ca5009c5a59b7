"""Each kind of result, and what renders it. Renderers load on use, to keep start-up quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from advisor.model.gc_pause import gc_paused
from advisor.report import documents
from advisor.report.terminal import Screen

if TYPE_CHECKING:
    from advisor.evaluation.advice import Advice
    from advisor.evaluation.calibration import Calibration
    from advisor.evaluation.profile import MarketProfile
    from advisor.paradox.cleared import ClearedAuction
    from advisor.paradox.explanation import Explanation
    from advisor.rules.validation import Validation
    from advisor.settlement.payments import Settlement

    Result = (
        Advice
        | Validation
        | ClearedAuction
        | Explanation
        | MarketProfile
        | Calibration
        | Settlement
    )

# Class name: the JSON builder, then the module and function for the terminal.
_KINDS: dict[str, tuple[Any, str, str]] = {
    "Advice": (documents.advice_json, "advice", "show_advice"),
    "Validation": (documents.validation_json, "findings", "show_validation"),
    "ClearedAuction": (documents.cleared_json, "cleared", "show_cleared"),
    "Explanation": (documents.explanation_json, "explanation", "show_explanation"),
    "Calibration": (documents.calibration_json, "calibration", "show_calibration"),
    "Settlement": (documents.settlement_json, "settlement", "show_settlement"),
    "MarketProfile": (documents.profile_json, "market", "show_profile"),
}


def to_json(result: "Result") -> documents.Document:
    """The document that `--json` prints for a result."""
    with gc_paused():
        document: documents.Document = _KINDS[type(result).__name__][0](result)
    return document


def show(screen: Screen, result: "Result") -> None:
    _, module, function = _KINDS[type(result).__name__]
    getattr(import_module(f"advisor.report.{module}"), function)(screen, result)
