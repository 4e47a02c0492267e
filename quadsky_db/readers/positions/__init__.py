"""Coordinates, geometries and reference systems."""
