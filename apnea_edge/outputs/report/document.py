"""The page: figures first, then the night over time, then the detail that a doctor may ask for."""

from collections import defaultdict
from statistics import median, median_low
from xml.etree.ElementTree import Element, tostring

from msgspec import UNSET

from ...events import Oximetry, Pause, RespiratoryEvent, Summary
from ..night import OBSERVED, Night, Span, end_of
from ..words import SIMULATED_CAUSE, STATES, plain, span
from .markup import clock, table, tag
from .pauses import longest_pauses
from .style import STYLE
from .timeline import LONG_S, overview

POLICY = "default-src 'none'; style-src 'unsafe-inline'"
CAUTION = (
    "Made by apnea_edge from a camera's picture. It is not a medical device, it is not clinically"
    " validated, and this page is not a diagnosis. A camera cannot see a blocked airway, since the"
    " chest goes on moving."
)
INDEX_AFTER_S = 3600  # an hourly figure from less would mislead
PRIORITIES = ("high", "medium", "low")


def as_html(night: Night) -> bytes:
    name = plain(night.name)
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=POLICY),
        tag("title", f"Breathing report: {name}"),
        tag("style", STYLE),
    )
    body = tag(
        "body",
        tag("h1", "Breathing report: ", tag("bdi", name)),
        tag("p.note", " ".join([_when(night), *night.notes])),
        _figures(night),
        overview(night),
        _alarms(night),
        longest_pauses(night),
        _periodic(night),
        _respiratory_events(night),
        _not_observed(night),
        tag("footer.note", CAUTION),
    )
    page = tostring(tag("html", head, body, lang="en"), "unicode", method="html")
    return f"<!doctype html>\n{page}\n".encode()


def _when(night: Night) -> str:
    start, end = night.local_time(0), night.local_time(night.duration_s)
    if not (start and end):
        return f"A video of {span(night.duration_s)}, {night.profile.name} profile."
    until = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%a %d %b, %H:%M}"
    return f"{start:%a %d %b %Y, %H:%M} to {until} {end:%Z}, {night.profile.name} profile."


def _figures(night: Night) -> Element:
    def figure(label: str, value: str, note: str, alert: bool = False) -> Element:
        parts = tag("span", label), tag("b", value), tag("span", note)
        return tag("div.alert" if alert else "div", *parts)

    share = night.observed_s / night.duration_s if night.duration_s else 0
    pauses = [each.duration_s for each in night.of(Pause)]
    priorities = [each.alarm.priority for each in night.episodes if each.alarm.name != "system"]
    rate = f"{median_low(rate for _, rate in night.rates):.0f}" if night.rates else "–"
    figures = [
        # Rounded down, so that 100% means all of it.
        figure(
            "Observed", f"{int(100 * share + 1e-6)}%", f"of {span(night.duration_s)}", share < 0.5
        ),
        figure("Usual rate", rate, "breaths a minute" if night.rates else "no breathing found"),
        figure(
            "Longest pause",
            span(max(pauses)) if pauses else "none" if night.rates else "–",
            f"of {len(pauses)} in all" if pauses else "in the time observed",
            max(pauses, default=0) > LONG_S,
        ),
        figure(
            "Alarms",
            str(len(priorities)),
            f"{priorities.count('high')} urgent",
            "high" in priorities,
        ),
    ]
    if spo2 := [each.spo2 for each in night.of(Oximetry) if each.spo2]:
        figures.append(figure("Lowest SpO2", f"{min(spo2):.0f}%", f"usually {median(spo2):.0f}%"))
    return tag("div.figures", *figures)


def _alarms(night: Night) -> Element | None:
    if not night.episodes:
        return None
    # So that a long list can never push an apnea off the page.
    episodes = sorted(night.episodes, key=lambda each: PRIORITIES.index(each.alarm.priority))
    rows = (
        (
            clock(night, alarm.t),
            span(end - alarm.t) + ("" if cleared else " or more"),
            tag(f"span.{alarm.priority}", plain(alarm.message or alarm.name)),
        )
        for alarm, end, cleared in episodes
    )
    return tag(
        "section",
        tag("h2", "Alarms"),
        tag("p.note", "The most urgent come first."),
        table(("Raised", "Lasted", "What it said"), rows),
    )


def _periodic(night: Night) -> Element | None:
    if night.profile.name != "infant" or not night.periodic:
        return None
    lengths = [end_of(spell[-1]) - spell[0].t for spell in night.periodic]
    rows = (
        (clock(night, spell[0].t), span(seconds), str(len(spell)))
        for spell, seconds in zip(night.periodic, lengths, strict=True)
    )
    return tag(
        "section",
        tag("h2", "Periodic breathing"),
        tag(
            "p.note",
            f"{span(sum(lengths))} in all. It is three or more pauses over 3 s, with under 20 s"
            " of breathing between them, and it is common in young infants.",
        ),
        table(("Began", "Lasted", "Pauses"), rows),
    )


def _respiratory_events(night: Night) -> Element | None:
    events, indices = night.of(RespiratoryEvent), _indices(night)
    if not (events or indices):
        return None
    rows = (
        (
            clock(night, each.t),
            each.kind,
            span(each.duration_s),
            "–" if each.desaturation is None else f"{each.desaturation:.0f}%",
            "–" if each.cause == "unknown" else f"{each.cause}*",
        )
        for each in events
    )
    caveat = f"* A cause is given {SIMULATED_CAUSE}."
    return tag(
        "section",
        tag("h2", "Respiratory events"),
        tag("p", indices) if indices else None,
        tag("p.note", caveat) if any(each.cause != "unknown" for each in events) else None,
        table(("Began", "Kind", "Lasted", "SpO2 fell", "Cause"), rows) if events else None,
    )


def _indices(night: Night) -> str:
    """Bands belong to adults: a healthy newborn would fall into one."""
    if night.observed_s < INDEX_AFTER_S:
        return ""
    for summary in night.of(Summary):
        named = {"AHI": summary.ahi, "Apnea index": summary.apnea_index, "VAHI": summary.vahi}
        given = ", ".join(f"{name} {x:.1f}" for name, x in named.items() if x is not UNSET)
        if given:
            basis = "of sleep" if summary.index_basis == "sleep" else "observed"
            banded = night.profile.name == "adult" and summary.ahi_band is not UNSET
            band = f" That AHI is in the adult band called {summary.ahi_band}." if banded else ""
            return f"{given}, in events an hour {basis}.{band}"
    count = len(night.of(RespiratoryEvent))
    if not count:
        return ""
    return f"{count} in all, which is {3600 * count / night.observed_s:.1f} an hour observed."


def _not_observed(night: Night) -> Element:
    reasons: dict[str, list[Span]] = defaultdict(list)
    for each in night.spans:
        if each.state not in OBSERVED:
            reasons[each.state].append(each)
    rows = []
    for state, spans in reasons.items():
        longest = max(spans, key=lambda each: each.seconds)
        at = f"{span(longest.seconds)} from {clock(night, longest.start)}"
        rows.append((STATES[state], span(sum(each.seconds for each in spans)), at))
    unseen = span(night.duration_s - night.observed_s)
    return tag(
        "section",
        tag("h2", "Not observed"),
        tag("p.note", f"{unseen} in all. A pause in that time would be missing from this page."),
        table(("Why", "In all", "Longest"), rows) if rows else None,
    )
