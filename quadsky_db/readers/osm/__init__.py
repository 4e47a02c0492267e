"""OpenStreetMap data, as XML, PBF or Overpass JSON."""
