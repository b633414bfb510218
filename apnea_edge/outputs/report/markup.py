"""The page is built as a tree and then written out, so that text can only ever be text."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from ..night import Night

MAX_ROWS = 40

Child = Element | str | None


def tag(name: str, /, *children: Child, **attributes: object) -> Element:
    """`tag("p.note", "Some text")`. An underscore in an attribute's name is a hyphen."""
    name, *classes = name.split(".")
    element = Element(name, {k.replace("_", "-"): str(v) for k, v in attributes.items()})
    if classes:
        element.set("class", " ".join(classes))
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif child and len(element):
            element[-1].tail = (element[-1].tail or "") + child
        elif child:
            element.text = (element.text or "") + child
    return element


def table(head: Sequence[str], rows: Iterable[Sequence[Child]]) -> Element:
    rows = list(rows)
    more = len(rows) - MAX_ROWS
    return tag(
        "div",
        tag(
            "table",
            tag("tr", *(tag("th", each) for each in head)),
            *(tag("tr", *(tag("td", each) for each in row)) for row in rows[:MAX_ROWS]),
        ),
        tag("p.note", f"And {more} more, which the CSV file has.") if more > 0 else None,
    )


def clock(night: Night, t: float, seconds: bool = True) -> str:
    """The time of day, or the time into a video."""
    if time := night.local_time(t):
        return f"{time:%H:%M:%S}" if seconds else f"{time:%H:%M}"
    minutes, rest = divmod(round(t), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{rest:02}" if seconds else "")
