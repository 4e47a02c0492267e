"""The private cluster, where there can be one."""

import os
from typing import TYPE_CHECKING

from quadsky_db.errors import ServerError

if TYPE_CHECKING:
    from quadsky_db.server.cluster import Cluster

IS_POSSIBLE = os.name == "posix"
NONE_HERE = "There is no private cluster on Windows. Give --dsn, or use `quadsky join` on files, which needs no server."


def private_cluster() -> "Cluster":
    if not IS_POSSIBLE:
        raise ServerError(NONE_HERE)
    from quadsky_db.server.cluster import Cluster

    return Cluster()
