"""--bbox, and a folder of Parquet files."""

import geopandas
import pandas as pd
import pyarrow.parquet as pq
import pytest
from helpers import quadsky
from loading import Loaded, load

from quadsky_db import InputError, dedupe

PLACES = pd.DataFrame(
    {
        "id": range(40),
        "name": [f"Shop {n}" for n in range(40)],
        "longitude": [n + 0.5 for n in range(40)],
        "latitude": 50.0,
    }
)


def write(frame, file, spatial):
    file.parent.mkdir(parents=True, exist_ok=True)
    if spatial:
        points = geopandas.points_from_xy(frame.longitude, frame.latitude, crs=4326)
        geopandas.GeoDataFrame(frame[["id", "name"]], geometry=points).to_parquet(
            file, index=False, write_covering_bbox=True, row_group_size=5
        )
    else:
        frame.to_parquet(file, index=False, row_group_size=5)


@pytest.mark.parametrize("spatial", [True, False])
def test_a_city_is_cut_from_a_release_without_reading_the_rest(tmp_path, spatial):
    folder = tmp_path / "theme=places/type=place"
    write(PLACES[:20], folder / "part-0.zstd.parquet", spatial)
    write(PLACES[20:], folder / "part-1.zstd.parquet", spatial)
    write(PLACES, tmp_path / "theme=buildings/part-0.parquet", spatial)
    assert Loaded(tmp_path).ids == list(map(str, range(40)))

    start = pq.ParquetFile(folder / "part-0.zstd.parquet").metadata.row_group(0).column(0).dictionary_page_offset
    with (folder / "part-0.zstd.parquet").open("r+b") as file:  # a row group that is read would now be noticed
        file.seek(start)
        file.write(b"\xff" * 30)
    with pytest.raises(InputError):
        Loaded(tmp_path)
    loaded = Loaded(tmp_path, bbox="18,49,22,51")
    assert [(each.source_id, each.row_number) for each in loaded.entities] == [(str(n), n + 1) for n in range(18, 22)]
    assert "outside --bbox: 36" in loaded.warnings


def test_a_box_on_any_format_and_across_the_antimeridian(tmp_path):
    assert load(tmp_path, "name,lon,lat\nA,179,1\nB,-179,1\nC,10,1\nD,179,9", bbox=(170, 0, -170, 5)).names == [
        "A",
        "B",
    ]
    with pytest.warns(UserWarning, match="outside --bbox: 38"):
        assert dedupe(PLACES.set_axis(range(100, 140)), bbox="3,49,5,51")["name"].to_dict() == {
            103: "Shop 3",
            104: "Shop 4",
        }
    for wrong in ("1,2,3", "0,50,1,40", "a,b,c,d", "0,0,400000,5"):
        with pytest.raises(InputError, match="WEST,SOUTH,EAST,NORTH"):
            load(tmp_path, "name,lon,lat", bbox=wrong)


def test_an_output_is_not_put_among_a_folder_of_inputs(tmp_path):
    folder = tmp_path / "parts"
    folder.mkdir()
    PLACES.to_parquet(folder / "1.parquet")
    for name in ("1", "new"):
        assert "outside that folder" in quadsky("dedupe", folder, "--out", folder / f"{name}.parquet", code=2).stderr
