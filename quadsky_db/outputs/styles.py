"""How QGIS draws each view: for the project, and as default styles for drag and drop."""

from collections.abc import Sequence
from contextlib import suppress
from xml.etree.ElementTree import Element, SubElement, tostring

from quadsky_db.errors import ServerError
from quadsky_db.store.connection import Connection
from quadsky_db.store.database import query

# View: title, geometry type. The first is drawn on top.
LAYERS = {
    "linked_entities": ("Entities by source", "Point"),
    "links": ("Links by confidence", "LineString"),
    "review_queue": ("Review queue", "LineString"),
    "decisions": ("Decisions", "LineString"),
    "places": ("Places", "Point"),
    "blocks": ("QuadFlex blocks", "Polygon"),
}
EDITABLE = ("review_queue", "decisions")
SOURCE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
CONFIDENCE = (
    (0.9, "Sure: 90% or more", "#1b5e20"),
    (0.7, "Likely: 70% to 90%", "#7cb342"),
    (0, "Weak: under 70%", "#d32f2f"),
)
READ_ONLY = """fid linkage name_a name_b address_a address_b distance probability level linked priority
    source_a id_a source_b id_b"""


def add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    child = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    child.text = text
    return child


def style(layer: Element, view: str, sources: Sequence[str] = ()) -> None:
    """Add a view's renderer, labels and form to a layer's element."""
    if view == "linked_entities" and sources:
        for n, name in enumerate(sources):
            colour = SOURCE_COLOURS[n % len(SOURCE_COLOURS)]
            _symbol(
                _rule(layer, name, f"source = {literal(name)}"), "marker", color=colour, size=1.7, outline_style="no"
            )
    elif view == "linked_entities":
        marker = _symbol(_rule(layer, "Entities", ""), "marker", color=SOURCE_COLOURS[0], size=1.7, outline_style="no")
        properties = _option(_option(add(marker, "data_defined_properties"), type="Map"), name="properties", type="Map")
        fill = _option(properties, name="fillColor", type="Map")
        hue = "color_hsv((ascii(source) * 47 + ascii(right(source, 1)) * 89 + length(source) * 101) % 360, 80, 80)"
        for name, kind, value in (("active", "bool", "true"), ("type", "int", "3"), ("expression", "QString", hue)):
            _option(fill, name=name, type=kind, value=value)
    elif view == "links":
        above = 2.0
        for least, label, colour in CONFIDENCE:
            _symbol(
                _rule(layer, label, f"probability >= {least} AND probability < {above}"),
                "line",
                line_color=colour,
                line_width=0.7,
            )
            above = least
    elif view == "review_queue":
        _symbol(_rule(layer, "Doubtful pair", ""), "line", line_color="#9575cd", line_width=0.3, line_style="dash")
        _review_form(layer, READ_ONLY)
    elif view == "decisions":
        for label, test, colour in (
            ("Same place", "is_match", "#1565c0"),
            ("Different places", "NOT is_match", "#6d4c41"),
        ):
            _symbol(_rule(layer, label, test), "line", line_color=colour, line_width=0.4, line_style="dot")
        _review_form(layer, f"{READ_ONLY} decided_by decided_at orphaned")
    elif view == "places":
        for label, test, size, edge in (
            ("Several records", "entities > 1", 3.6, "#37474f"),
            ("One record", "entities = 1", 2.4, "#cfd8dc"),
        ):
            _symbol(
                _rule(layer, label, test), "marker", color="#ffffff", size=size, outline_color=edge, outline_width=0.25
            )
        _labels(layer)
    else:
        _symbol(_rule(layer, "Block", ""), "fill", style="no", outline_color="#b0bec5", outline_width=0.15)
    shown = {"blocks": "entities"} | dict.fromkeys(("links", *EDITABLE), "concat(name_a, ' / ', name_b)")
    add(layer, "previewExpression", shown.get(view, "name"))


def install(db: Connection) -> bool:
    """Store the default styles, leaving the user's own as they are. Returns whether the role was allowed to."""
    with suppress(ServerError), db.transaction():
        db.script(query("styles_table"))
        for view in LAYERS:
            document = Element("qgis", version="3.22.0", labelsEnabled="1")
            style(document, view)
            db.run("add_style", view, tostring(document, "unicode"))
        return True
    return False


def literal(text: str) -> str:
    """Text in a QGIS expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _rule(layer: Element, label: str, test: str) -> Element:
    """Returns where the rule's symbol goes."""
    if layer.find("renderer-v2") is None:
        renderer = add(layer, "renderer-v2", type="RuleRenderer")
        add(renderer, "rules", key="rules")
        add(renderer, "symbols")
    rules, symbols = layer.findall("renderer-v2/*")
    add(rules, "rule", key=f"rule{len(rules)}", symbol=len(rules), label=label, filter=test)
    return symbols


def _symbol(symbols: Element, kind: str, **properties: object) -> Element:
    symbol = add(symbols, "symbol", name=len(symbols), type=kind, alpha=1)
    drawing = add(symbol, "layer", enabled=1, **{"class": f"Simple{kind.title()}"})
    options = _option(drawing, type="Map")
    for name, value in properties.items():
        _option(options, name=name, type="QString", value=value)
    return drawing


def _option(parent: Element, **attributes: object) -> Element:
    return add(parent, "Option", None, **attributes)


def _labels(layer: Element) -> None:
    settings = add(add(layer, "labeling", type="simple"), "settings")
    text = add(
        settings,
        "text-style",
        fieldName="name",
        fontSize=8,
        fontFamily="Sans Serif",
        fontWeight=50,
        namedStyle="Regular",
        textColor="38,50,56,255",
        textOpacity=1,
    )
    add(
        text,
        "text-buffer",
        bufferDraw=1,
        bufferSize=0.8,
        bufferSizeUnits="MM",
        bufferColor="255,255,255,255",
        bufferOpacity=1,
    )
    add(settings, "placement", placement=0, dist=2, distUnits="MM")
    add(settings, "rendering", drawLabels=1, scaleVisibility=1, scaleMin=1, scaleMax=6000)


def _review_form(layer: Element, read_only: str) -> None:
    widget = add(add(add(layer, "fieldConfiguration"), "field", name="is_match"), "editWidget", type="ValueMap")
    choices = _option(_option(add(widget, "config"), type="Map"), name="map", type="List")
    for label, value in (("Same place", "true"), ("Different places", "false")):
        _option(_option(choices, type="Map"), name=label, type="QString", value=value)
    editable = add(layer, "editable")
    for field in read_only.split():
        add(editable, "field", name=field, editable=0)
