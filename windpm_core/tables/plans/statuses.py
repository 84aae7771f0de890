"""Reading the column of a plan that says how far each job has come."""

import re

from windpm_core.model.progress import JobStatus
from windpm_core.tables import cells
from windpm_core.tables.headings import normalised
from windpm_core.tables.table import Table
from windpm_core.wording import listed

STATUS_NAMES = ("status", "job_status", "work_status", "outage_status", "work_order_status", "state", "progress")
_SPELLINGS: dict[JobStatus, str] = {
    "done": "done, complete, completed, finished, closed, closed out, comp, erledigt, fertig, abgeschlossen",
    "under way": "under way, in progress, started, begun, ongoing, running, active, wip, inprg, in arbeit, begonnen",
    "paused": "paused, on hold, suspended, interrupted, stopped, aborted, partial, partly done, unterbrochen",
    "not started": (
        "not started, not yet started, not begun, planned, scheduled, to do, to plan, open, pending, new, upcoming, "
        "postponed, deferred, rescheduled, tentative, confirmed, approved, geplant, offen, nicht begonnen"
    ),
    "cancelled": "cancelled, canceled, called off, abgesagt, storniert",
}
_STATUSES = {normalised(word): status for status, words in _SPELLINGS.items() for word in words.split(",")}


def read_statuses(table: Table, column: int | None) -> list[JobStatus]:
    """Read each row's status. Unknown words get a note, not a fault, since only replanning depends on them."""
    if column is None:
        return [""] * len(table)
    texts = table.columns[column]
    statuses = [_status(text) for text in texts]
    if rows := [row for row, status in enumerate(statuses) if status == "unknown"]:
        words = listed(list(dict.fromkeys(cells.described(texts[row]) for row in rows)))
        table.notes.append(
            f"{table.where(rows[0], column)}: unknown status {words}; expected one of {listed(list(_SPELLINGS))}"
        )
    return statuses


def _status(text: str) -> JobStatus:
    if share := re.fullmatch(r"(100|\d\d?) ?%", text):
        return "done" if share[1] == "100" else "under way" if int(share[1]) else "not started"
    # A question mark would be lost with the other punctuation, and "done?" is not "done".
    return "" if text in ("", "-") else "unknown" if "?" in text else _STATUSES.get(normalised(text), "unknown")
