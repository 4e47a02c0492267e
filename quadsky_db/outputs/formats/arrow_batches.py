"""A table as Arrow's record batches, in the types that hold its values."""

import datetime
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import chain, islice

import pyarrow as pa

from quadsky_db.outputs.formats.column_types import fits_a_float
from quadsky_db.outputs.formats.table import Table, as_text, has_zone, kind_of

EXACT_WHOLE = 2**53  # up to which a float holds every whole number
UNFIT = (pa.ArrowException, OverflowError, TypeError, ValueError)
Chooser = Callable[[str, list[object]], pa.Field]  # a column's field, by its name and its first values


class Batches:
    """The geometry comes last, as WKB."""

    def __init__(self, table: Table, choose: Chooser, names: list[str]) -> None:
        """`names` are those that the columns and the geometry get."""
        self.table = table
        self._batches = table.counted()
        self._first = list(islice(self._batches, 1))
        self.fields = {name: choose(name, self._first[0][0][name] if self._first else []) for name in table.kinds}
        fields = [*self.fields.values(), pa.field("", pa.binary())]
        self.schema = pa.schema([field.with_name(name) for field, name in zip(fields, names, strict=True)])

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        for columns, geometries in chain(self._first, self._batches):
            arrays = [self._array(name, columns[name]) for name in self.fields]
            yield pa.RecordBatch.from_arrays([*arrays, pa.array(geometries, pa.binary())], schema=self.schema)

    def _array(self, name: str, values: list[object]) -> pa.Array:
        field = self.fields[name]
        if isinstance(values, pa.Array):
            return values
        if field.type == pa.string():
            others = [value for value in values if value is not None and type(value) is not str]
            if others and not field.metadata:  # which says that it is JSON
                self.table.note(name, f"{kind_of(others[0])} are text, since no type there holds the whole column")
            if others:
                values = [value if value is None else as_text(value) for value in values]
        elif field.type == pa.float64():
            values = [float(value) if isinstance(value, Decimal) else value for value in values]
        return pa.array(values, field.type)


def type_of(values: list[object]) -> pa.DataType:
    """The type that holds every value as it is. Failing that, text."""
    present = [value for value in values if value is not None]
    types = set(map(type, present))
    if len(types) > 1 and types <= {Decimal, int, float}:
        return pa.float64() if are_floats(present) else pa.string()
    if types == {str} or not types:
        return pa.string()
    if all(issubclass(kind, datetime.datetime) for kind in types):
        return _type_of_times([each for each in present if isinstance(each, datetime.datetime)])
    if len(types) > 1 or (types == {datetime.time} and any(map(has_zone, present))):
        return pa.string()
    try:
        return _exact_type(present)
    except UNFIT:
        return pa.string()


def _exact_type(values: list[object]) -> pa.DataType:
    """Objects whose members vary, as tags do, are maps."""
    mappings = [each for each in values if isinstance(each, dict)]
    if any(each.keys() != mappings[0].keys() for each in mappings):
        names = pa.array([name for each in mappings for name in each])
        members = pa.array([member for each in mappings for member in each.values()])
        array = pa.array(values, pa.map_(names.type, members.type))
    else:
        array = pa.array(values)
    if pa.types.is_nested(array.type) and (
        "struct<>" in str(array.type) or array.to_pylist(maps_as_pydicts="lossy") != values
    ):
        raise ValueError("it would change a value")
    return array.type


def are_floats(numbers: list[object]) -> bool:
    """Whether floats hold them all exactly."""
    wholes_fit = all(abs(each) <= EXACT_WHOLE for each in numbers if isinstance(each, int))
    return wholes_fit and all(fits_a_float(each) for each in numbers if isinstance(each, Decimal))


def _type_of_times(times: list[datetime.datetime]) -> pa.DataType:
    """Those of several zones are kept as UTC."""
    zones = {each.tzinfo for each in times}
    if None in zones and len(zones) > 1:
        return pa.string()
    unit = "ns" if any(getattr(each, "nanosecond", 0) for each in times) else "us"
    return pa.timestamp(unit, zones.pop() if len(zones) == 1 else "UTC")
