"""The four marks of a report, as page 1 and the pages show them. Only a proof is green."""

from typing import NamedTuple

from flowctl.billing.report.act import Act

PROVED, DOUBTFUL, FAILED = "good", "warning", "bad"


class Marks(NamedTuple):
    signatures: str
    audit: str
    whole: str
    counted: str


def of(act: Act) -> Marks:
    """The last three rest on the records, so none is green unless those have passed."""
    verdict, audit = act.verdict, act.recalculation

    def mark(holds: object) -> str:
        return PROVED if holds and verdict.passed else DOUBTFUL

    agrees = audit and audit.hours and not (audit.unjudged or audit.partial)
    return Marks(
        FAILED if verdict.problems or verdict.file_problems else mark(verdict.proved),
        FAILED if audit and audit.beyond else mark(agrees),
        mark(act.complete),
        mark(act.all_counted and not act.in_maintenance),
    )
