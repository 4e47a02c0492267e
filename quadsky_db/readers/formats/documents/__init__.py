"""Formats that are trees of text: JSON and XML. None is given to GDAL, whose drivers for them follow links."""
