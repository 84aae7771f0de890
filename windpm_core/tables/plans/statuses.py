"""Reading what a plan says about how far each job has come, in its status column or in any other."""

import re
from collections.abc import Sequence

from windpm_core.model.progress import JobStatus, Remark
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
# Under another heading, these may describe a permit, a port or a kind of work.
_VAGUE = re.compile(
    r"closed|comp|running|active|partial|(re)?scheduled|planned|open|pending|new|upcoming|tentative|confirmed|approved|"
    r"geplant|offen"
)
_ABOUT_STATUS = re.compile(
    r"status|progress|fortschritt|complet|erledigt|(?<![a-z])(state|stage|phase|(zu)?stand|done)(?![a-z])"
)
_IN_PERCENT = re.compile(r"%|percent|progress|fortschritt")
_PHRASES: dict[JobStatus, str] = {
    "not started": r"(not|never|\w+n['\u2019]t)( yet| been)* (started|begun)|nicht begonnen",
    "paused": r"paused|on hold|suspended|interrupted|aborted|postponed|deferred|unterbrochen",
    "cancelled": r"cancell?ed|called off|abgesagt|storniert",
    "under way": r"not( yet)? (done|finished|completed?)|unfinished|incomplete|in progress|ongoing",
}


def status_column(table: Table, free: Sequence[int]) -> int | None:
    """Find the status column by its heading, or else as the only one of the `free` columns that holds statuses."""
    named = table.find(*STATUS_NAMES)
    # A column `state` may give the state in which the farm lies.
    if named is not None and (table.headings[named].stem != "state" or _holds_statuses(table, named)):
        return named
    if len(found := [column for column in free if _holds_statuses(table, column)]) != 1:
        return None
    table.notes.append(
        f"{table.place}: {cells.described(table.headings[found[0]].text)} is read as the jobs' status; "
        "if it is not that, add a column 'status'"
    )
    return found[0]


def read_statuses(table: Table, column: int | None) -> list[JobStatus]:
    """Read each row's status. Unknown words get a note, not a fault, since only replanning depends on them."""
    if column is None:
        return [""] * len(table)
    texts = table.columns[column]
    statuses = [status_of(text, table.headings[column].text) for text in texts]
    if rows := [row for row, status in enumerate(statuses) if status == "unknown"]:
        words = listed(list(dict.fromkeys(cells.described(texts[row]) for row in rows)))
        table.notes.append(
            f"{table.where(rows[0], column)}: unknown status {words}; expected one of {listed(list(_SPELLINGS))}"
        )
    return statuses


def read_remarks(table: Table, row: int, unread: Sequence[int], status: JobStatus) -> tuple[Remark, ...]:
    """Return what a row's unread cells say of its job. A stated status outweighs all but a plain contradiction."""
    remarks: list[Remark] = []
    for column in unread:
        text, heading = table.columns[column][row], table.headings[column].text
        source = f"the column '{cells.shortened(heading)}'" if heading else "the column without a heading"
        said = _answer(text, heading) or _plain_status(text, heading)
        if said == "unknown":
            remarks += [each for each in remarks_in(text, source) if not status or each.status == "not started"]
        elif said in ("not started", "paused", "cancelled") or (said == "under way" and not status):
            remarks.append(Remark(said, f"{source} says {cells.described(text)}"))
    return tuple(remarks)


def remarks_in(text: str, source: str) -> list[Remark]:
    """Return the signs of unfinished work in a free text. `source` names the text for a message."""
    return [
        Remark(status, f"{source} says {cells.described(text)}")
        for status, phrases in _PHRASES.items()
        if re.search(rf"\b({phrases})\b", text, re.IGNORECASE)
    ]


def _holds_statuses(table: Table, column: int) -> bool:
    heading = table.headings[column].text
    texts = [text for text in table.columns[column] if status_of(text, heading)]
    known = sum(status_of(text, heading) != "unknown" for text in texts)
    if _is_about_status(heading):
        return 2 * known > len(texts)
    return known == len(texts) and any(_plain_status(text, heading) != "unknown" for text in texts)


def _is_about_status(heading: str) -> bool:
    return bool(_ABOUT_STATUS.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


def _answer(text: str, heading: str) -> JobStatus:
    """Read a yes or a no under a heading such as `Done?`, `Started` or `Cancelled`."""
    match _plain_status(re.split(r"[?(]", heading)[0], ""), cells.flag(text):
        case "done", 0:
            return "under way"
        case "under way", 0 if normalised(heading) in ("started", "begun", "begonnen"):
            return "not started"
        case ("not started" | "paused" | "cancelled") as asked, 1:
            return asked
    return ""


def _plain_status(text: str, heading: str) -> JobStatus:
    """Read a cell that need not be a status. A vague word or a percentage counts only if the heading supports it."""
    is_vague = "%" in text or cells.possible_numbers(text) or _VAGUE.fullmatch(normalised(text))
    return "unknown" if is_vague and not _is_about_status(heading) else status_of(text, heading)


def status_of(text: str, heading: str) -> JobStatus:
    """Read one cell of a status column."""
    share = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(%?)", text)
    # A bare 1 may be all of the work or a hundredth of it.
    if share and (share[2] or (text != "1" and _IN_PERCENT.search(heading.casefold()))):
        percent = float(share[1].replace(",", "."))
        return "unknown" if percent > 100 else "done" if percent == 100 else "under way" if percent else "not started"
    # A question mark would be lost with the other punctuation, and "done?" is not "done".
    return "" if text in ("", "-") else "unknown" if "?" in text else _STATUSES.get(normalised(text), "unknown")
