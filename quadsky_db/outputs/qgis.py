"""A QGIS project of one linkage's views."""

import math
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from quadsky_db.core.space.earth import EQUATOR
from quadsky_db.datatypes.summaries import RunSummary
from quadsky_db.outputs.files import atomic
from quadsky_db.outputs.styles import EDITABLE, LAYERS, add, style
from quadsky_db.store.connection import Connection


def write(db: Connection, run: RunSummary, path: Path) -> None:
    project = Element("qgis", version="3.22.0", projectname=f"quadsky: {run['linkage']}")
    add(project, "title", project.get("projectname"))
    _crs(add(project, "projectCrs"), 3857)
    add(add(add(project, "properties"), "SpatialRefSys"), "ProjectionsEnabled", "1", type="int")
    extent = _extent(db, run["linkage"])
    canvas = add(project, "mapcanvas", name="theMapCanvas")
    add(canvas, "units", "meters")
    box = add(canvas, "extent")
    for side, value in extent.items():
        add(box, side, str(value))
    _crs(add(canvas, "destinationsrs"), 3857)
    _crs(add(add(project, "ProjectViewSettings"), "DefaultViewExtent", None, **extent), 3857)

    tree = add(project, "layer-tree-group")
    layers = add(project, "projectlayers")
    only = f"linkage = {db.value('literal', run['linkage'])}"
    for view, (title, geometry) in LAYERS.items():
        key = f"quadsky_{view}_layer"
        table = f"key='fid' srid=4326 type={geometry} checkPrimaryKeyUnicity='0' table=\"quadsky\".\"{view}\" (geom)"
        source = f"{_connection(db)} {table} sql={'' if view == 'decisions' else only}"
        add(
            tree,
            "layer-tree-layer",
            id=key,
            name=title,
            source=source,
            providerKey="postgres",
            checked="Qt::Checked",
            expanded=1,
        )
        layer = add(layers, "maplayer", type="vector", geometry=geometry.removesuffix("String"), labelsEnabled=1)
        layer.set("readOnly", str(int(view not in EDITABLE)))
        for tag, text in (("id", key), ("datasource", source), ("layername", title), ("provider", "postgres")):
            add(layer, tag, text)
        _crs(add(layer, "srs"), 4326)
        style(layer, view, run["sources"])

    document = tostring(project, "utf-8", xml_declaration=True)
    with atomic(path) as draft:
        if path.suffix.lower() == ".qgs":
            draft.write_bytes(document)
        else:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("project.qgs", document)


def _connection(db: Connection) -> str:
    """Where the database is. Only these keys are written, so no password can be."""
    info = db.raw.info
    given = info.get_parameters()
    parts = {"dbname": info.dbname, "host": info.host, "port": str(info.port), "user": info.user}
    parts |= {key: given[key] for key in ("service", "sslmode") if key in given}
    return " ".join(key + "='" + value.replace("\\", "\\\\").replace("'", "\\'") + "'" for key, value in parts.items())


def _extent(db: Connection, linkage: str) -> dict[str, float]:
    """The bulk of the places in Web Mercator, with a margin. A few stray points do not set the view."""
    found = db.run("bulk_extent", linkage)[0]
    west, east = (math.radians(lon) * EQUATOR for lon in found["lon"] or (-170, 170))
    south, north = (
        math.asinh(math.tan(math.radians(max(-85, min(lat, 85))))) * EQUATOR for lat in found["lat"] or (-60, 70)
    )
    margin = max(east - west, north - south) * 0.08 + 100
    return {"xmin": west - margin, "ymin": south - margin, "xmax": east + margin, "ymax": north + margin}


def _crs(parent: Element, epsg: int) -> None:
    from pyproj import CRS

    system = add(parent, "spatialrefsys")
    for tag, text in (("wkt", CRS.from_epsg(epsg).to_wkt()), ("srid", str(epsg)), ("authid", f"EPSG:{epsg}")):
        add(system, tag, text)
