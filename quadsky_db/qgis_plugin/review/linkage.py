"""A stored linkage, reached through the connection of one of the project's layers."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCredentials,
    QgsDataSourceUri,
    QgsProcessingFeedback,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from .. import command


def project_layers() -> "list[QgsVectorLayer]":
    layers = QgsProject.instance().mapLayers().values()
    return [
        each
        for each in layers
        if each.providerType() == "postgres" and QgsDataSourceUri(each.source()).schema() == "quadsky"
    ]


def add_layers() -> None:
    """Those of the command's own database: the private cluster, or QUADSKY_DSN."""
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "linkage.qgs"))
        other = QgsProject()
        command.run(["qgis", file], QgsProcessingFeedback())
        other.read(file)
        for layer in other.layerTreeRoot().layerOrder()[::-1]:
            QgsProject.instance().addMapLayer(layer.clone())


def _literal(value: object) -> str:
    if isinstance(value, str):
        return "E'" + value.replace("\\", "\\\\").replace("'", "''") + "'"
    return "NULL" if value is None else str(bool(value))


class Database:
    """Its methods raise QgsProviderConnectionException."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.uri = QgsDataSourceUri(layer.source())
        self.connection = (
            QgsProviderRegistry.instance()
            .providerMetadata("postgres")
            .createConnection(self.uri.connectionInfo(False), {})
        )
        shown = re.fullmatch(r"""\s*"?linkage"?\s*=\s*'((?:[^']|'')*)'.*""", self.uri.sql())
        self.shown = shown and shown[1].replace("''", "'")  # the linkage to which the layer is filtered

    def ask(self, sql: str, *values: object) -> "list[dict[str, Any]]":
        rows = self.connection.executeSql(
            f"SELECT json_agg(found)::text FROM ({sql.format(*map(_literal, values))}) AS found"
        )
        return list(json.loads(rows[0][0])) if isinstance(rows[0][0], str) and rows[0][0] else []

    def linkages(self) -> "list[str]":
        rows = self.ask(
            "SELECT linkage FROM quadsky.linkage WHERE run_id IS NOT NULL ORDER BY linkage = {} DESC, run_id DESC",
            self.shown or "default",
        )
        return [row["linkage"] for row in rows]

    def dsn(self, ask: bool) -> str:
        """For the command's environment. With `ask`, a password comes from the user, or from their earlier answer."""
        uri = QgsDataSourceUri(self.uri.connectionInfo(True))
        if ask:
            given, user, password = QgsCredentials.instance().get(self.uri.connectionInfo(False), uri.username(), "")
            if given:
                QgsCredentials.instance().put(self.uri.connectionInfo(False), user, password)
                uri.setUsername(user)
                uri.setPassword(password)
        return str(uri.connectionInfo(False))
