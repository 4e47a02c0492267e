"""The private cluster, where there can be one."""

import os
from typing import TYPE_CHECKING

from quadsky_db.errors import ServerError

if TYPE_CHECKING:
    from quadsky_db.server.cluster import Cluster


def private_cluster() -> "Cluster":
    if os.name != "posix":
        raise ServerError(
            "There is no private cluster on Windows. Give --dsn, or use `quadsky join` on files, which needs no server."
        )
    from quadsky_db.server.cluster import Cluster

    return Cluster()
