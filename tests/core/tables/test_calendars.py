from datetime import date, timedelta

import pytest

from windpm_core import Farm, InputError
from windpm_core.tables.plans.calendars import read_stated_calendar

# Period N is N October. Europe's clocks go back on the 31st.
FARM = Farm(["T1", "Süd"], 40, constants={"duration": 2}, dates=[date(2027, 10, 1) + timedelta(n) for n in range(40)])
UTC_NIGHTS = "DTSTART:20271004T220000Z DTEND:20271006T220000Z"
OWN_ZONE = (
    "BEGIN:VTIMEZONE\nTZID:Harbour\nBEGIN:STANDARD\nDTSTART:16010101T000000\nTZOFFSETFROM:+0200\nTZOFFSETTO:+0200\n"
    "END:STANDARD\nEND:VTIMEZONE\n"
)


def days(first, last):
    return f"DTSTART;VALUE=DATE:202710{first:02} DTEND;VALUE=DATE:202710{last + 1:02}"


def calendar(*events, head=""):
    """Spaces separate an event's lines, and a tilde stands for a space."""
    events = (event if "LOCATION" in event else f"LOCATION:T1 {event}" for event in events)
    body = "".join(f"BEGIN:VEVENT {event} END:VEVENT " for event in events).replace(" ", "\n").replace("~", " ")
    return f"BEGIN:VCALENDAR\n{head}{body}END:VCALENDAR\n"


@pytest.fixture
def read(tmp_path):
    def spans_and_notes(text, timezone=None):
        (tmp_path / "plan.ics").write_bytes(text if isinstance(text, bytes) else text.encode())
        plan = read_stated_calendar(tmp_path / "plan.ics", FARM, timezone)
        return [outage[1:] for outage in plan.outages], " ".join(plan.notes)

    return spans_and_notes


@pytest.mark.parametrize(
    ("event", "head"),
    [
        (UTC_NIGHTS, "X-WR-TIMEZONE:Europe/Oslo\n"),
        (UTC_NIGHTS, "X-WR-TIMEZONE:Romance Standard Time\n"),
        (UTC_NIGHTS, OWN_ZONE),
        ("DTSTART:20271005T120000Z DTEND:20271007T020000Z", "X-WR-TIMEZONE:America/New_York\n"),
        ("DTSTART;TZID=Harbour:20271005T000000 DTEND:20271006T220000Z", OWN_ZONE),
        ("DTSTART;TZID=Tokyo~Standard~Time:20271005T010000 DURATION:PT47H", ""),
        ("DTSTART;TZID=Nowhere:20271005T000000 DTEND;TZID=Nowhere:20271007T000000", ""),
        ("DTSTART:20271005T000000 DTEND:20271006T233000", "X-WR-TIMEZONE:Asia/Taipei\n"),
        ("DTSTART;VALUE=DATE:20271005 DURATION:P2D", "X-WR-TIMEZONE:America/New_York\n"),
        ("DTSTART:20271005~ DTEND:20271007~~ DESCRIPTION:Bring the~crane", ""),
        (f"{days(5, 6)} STATUS:TENTATIVE BEGIN:VALARM TRIGGER:-P1D DURATION:P9D END:VALARM", ""),
        ("DTSTART:20271005T070000 DTEND:20271005T190000 RRULE:FREQ=DAILY;COUNT=2", ""),
    ],
)
def test_an_event_falls_on_the_days_that_a_calendar_shows(read, event, head):
    assert read(calendar(event, head=head)) == ([(5, 6)], "")


def test_utc_needs_a_zone_from_the_calendar_or_the_site(read):
    assert read(calendar(UTC_NIGHTS), "Europe/Oslo") == ([(5, 6)], "")
    for head in ("", "X-WR-TIMEZONE:Europe\n"):
        assert "states no known time zone" in read(calendar(UTC_NIGHTS, head=head))[1]


def test_an_event_from_another_zone_is_converted_and_named(read):
    spans, notes = read(calendar("DTSTART;TZID=America/Chicago:20271004T200000", head="X-WR-TIMEZONE:Europe/Oslo\n"))
    assert (spans, "other periods than in their own: event 1 (T1)" in notes) == ([(5, 5)], True)


@pytest.mark.parametrize(
    ("events", "spans", "note"),
    [
        (["DTSTART;VALUE=DATE:20271005"], [(5, 5)], ""),
        (["DTSTART;VALUE=DATE:20271108 DURATION:P1W"], [(39, 45)], ""),
        ([f"{days(1, 2)} RDATE;VALUE=DATE:20271010,20271020"], [(1, 2), (10, 11), (20, 21)], ""),
        (["DTSTART:20271001T080000 RDATE;VALUE=PERIOD:20271010T080000/P2D"], [(1, 1), (10, 12)], ""),
        ([f"{days(1, 2)} RRULE:FREQ=WEEKLY;UNTIL=20271015T000000Z EXDATE;VALUE=DATE:20271008"], [(1, 2), (15, 16)], ""),
        (["DTSTART;TZID=Europe/Oslo:20271025T000000 DURATION:P1D RRULE:FREQ=WEEKLY;COUNT=2"], [(25, 25), (32, 32)], ""),
        (["DTSTART;VALUE=DATE:20251003 RRULE:FREQ=YEARLY"], [(3, 3)], "repeats outside the horizon"),
        (
            [
                f"UID:u {days(1, 2)} RRULE:FREQ=WEEKLY;COUNT=2",
                f"UID:u RECURRENCE-ID;VALUE=DATE:20271008 {days(20, 22)}",
            ],
            [(1, 2), (20, 22)],
            "",
        ),
        (
            [f"UID:u {days(1, 2)} RDATE:20271008", "UID:u RECURRENCE-ID:20271001 STATUS:CANCELLED"],
            [(8, 9)],
            "cancelled, and so left out: event 2 (T1)",
        ),
        (
            [f"UID:u {days(1, 2)} RDATE:20271008 STATUS:CANCELLED", f"UID:u RECURRENCE-ID:20271008 {days(9, 9)}"],
            [],
            "2",
        ),
        ([f"UID:u SEQUENCE:10 {days(7, 8)}", f"UID:u SEQUENCE:9 {days(1, 2)}"], [(7, 8)], "revision"),
        ([f"UID:u DTSTAMP:2027010{n}T000000Z {days(n, n)}" for n in (3, 1)], [(3, 3)], "event 2"),
        (
            [f"UID:u DTSTAMP:20270601T000000Z LAST-MODIFIED:2027010{n}T000000Z {days(n, n)}" for n in (3, 1)],
            [(3, 3)],
            "2",
        ),
        ([f"UID:u STATUS:cancelled {days(1, 2)}", f"UID:u SEQUENCE:1 {days(3, 4)}"], [(3, 4)], "revision"),
        ([f"UID:u {days(1, 2)}"] * 2, [(1, 2)], "revision"),
        ([f"UID:u {days(1, 2)}", f"UID:u LOCATION:Süd {days(1, 2)}"], [(1, 2), (1, 2)], ""),
        ([days(1, 2), days(3, 4)], [(1, 2), (3, 4)], ""),
        ([], [], "holds no event"),
    ],
)
def test_repeats_revisions_and_cancellations(read, events, spans, note):
    found, notes = read(calendar(*events))
    assert found == spans
    assert note in notes if note else not notes


def test_a_later_calendar_in_the_file_may_cancel_an_event(read):
    first = calendar(f"UID:u {days(1, 2)}", f"UID:v LOCATION:Süd {days(3, 4)}")
    assert read(first + calendar("UID:u LOCATION:", head="METHOD:CANCEL\n"))[0] == [(3, 4)]


def test_any_encoding_and_a_fold_inside_a_character(read):
    text = calendar(f"LOCATION:Süd {days(3, 4)}")
    for data in (*map(text.encode, ("utf-8-sig", "utf-16", "cp1252")), text.encode().replace(b"\xc3", b"\xc3\r\n ")):
        assert read(data) == ([(3, 4)], "")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (calendar(f"{days(1, 2)} EXDATE:never"), "event 1: its EXDATE cannot be read"),
        (calendar("DTSTART:20271001 DTEND~20271005"), "its DTEND cannot be read"),
        (calendar(f"{days(1, 2)} RRULE:FREQ=SECONDLY"), "expected a daily rule"),
        (calendar(f"{days(1, 2)} RRULE:FREQ=DAILY;INTERVAL=0"), "expected a daily rule"),
        (calendar(f"{days(1, 2)} RECURRENCE-ID;RANGE=THISANDFUTURE:20271001"), "a whole range"),
        (calendar(f"{days(1, 2)} {days(3, 4)}"), "more than one DTSTART"),
        (calendar("DTSTART;TZID=Europe:20271001T000000 DTEND:1"), "plan.ics"),
        (calendar(days(1, 2)) + calendar(days(3, 4))[:-30], "cannot be read as a calendar"),
        ("", "cannot be read as a calendar"),
    ],
)
def test_what_cannot_be_read_is_refused(read, text, fault):
    with pytest.raises(InputError, match=fault):
        read(text)
