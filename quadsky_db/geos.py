"""Shapely, imported so that it uses its own GEOS.

Inside PostgreSQL, PostGIS has loaded another version of GEOS for the whole process. Shapely's calls would be shared out
between the two.
"""

import os
import sys

import numpy  # noqa: F401  (loaded the usual way, before the flags change)

if "plpy" in sys.modules and hasattr(os, "RTLD_DEEPBIND"):
    _flags = sys.getdlopenflags()
    sys.setdlopenflags(_flags | os.RTLD_DEEPBIND)
    try:
        import shapely
    finally:
        sys.setdlopenflags(_flags)

import shapely.affinity

__all__ = ["shapely"]
