"""Delimited text as people and programs save it."""

import subprocess
import sys

import pytest
from loading import Loaded, load, save

from quadsky_db import InputError, readers

HEADER = "id,name,lon,lat\n"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Café Müller", "Løkken Bageri", "Joe’s"]),
        ("cp1250", ["Piekarnia Łąka", "Żółty Słoń", "Księgarnia Świat"]),
        ("cp1250", ["Lékárna Břevnov", "Škola Střešovice"]),
        ("cp1250", ["Petőfi Óvoda", "Általános Iskola", "Erdő Gyógyszertár", "Városi Könyvtár"]),
        ("cp1254", ["Şişli İlçe Kütüphanesi", "Bağdat Fırını"]),
        ("cp1252", ["Caffè Libertà", "Così Più", "Però Perché"]),
        ("cp1252", ["Farmàcia Gràcia", "Òptica Montjuïc", "Cafè Muñoz Hernández"]),
        ("cp1252", ["Þjóðminjasafn Íslands", "Kaffihús Mývatn"]),
        ("mac_roman", ["Café Müller", "Crêperie Hélène"]),
        ("cp1251", ["Книжный магазин", "Столовая у вокзала", "Аптека на площади"]),
        ("cp932", ["東京書店", "さくら食堂", "カフェひまわり"]),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud(tmp_path, encoding, names):
    text = HEADER + "".join(f"{n},{name},1,2\n" for n, name in enumerate(names))
    loaded = load(tmp_path, text.encode(encoding))
    assert loaded.names == names
    assert "--encoding" in loaded.warnings


def test_a_stated_encoding_is_used_with_no_warning(tmp_path):
    loaded = load(tmp_path, f"{HEADER}1,Şişli Fırını,1,2".encode("cp1254"), encoding="windows-1254")
    assert (loaded.names, loaded.warnings) == (["Şişli Fırını"], "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_unicode_encodings_need_no_guess(tmp_path, encoding):
    loaded = load(tmp_path, f"{HEADER}1,東京 Café 🍰,1,2\r\n".encode(encoding))
    assert (loaded.ids, loaded.names, loaded.warnings) == (["1"], ["東京 Café 🍰"], "")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (f"{HEADER}1,Café,1,2\n2,Büro,1,2\n".encode() + b"3,Caf\xe9,1,2", {}, "line 4: .*not valid utf-8.*--encoding"),
        (f"{HEADER}1,Café,1,2", {"encoding": "ascii"}, "line 2: the text is not valid ascii"),
        (HEADER, {"encoding": "klingon"}, "not a text encoding"),
        ("", {}, "empty"),
        ("1,Kiosk,1,2\n2,Bar,1,2", {}, "no columns that are clearly the coordinates.*--map lon="),
        (f"{HEADER}1,Bar, Grill,1,2", {}, "row 2: .*beyond the header's 4 columns"),
        (f'{HEADER}1,"Bar,1,2\n2,Inn,1,2', {}, "row 2: a quote .* is not closed"),
        (f"{HEADER}1,Bar,1,2\n{HEADER}", {}, "row 3: the header is repeated"),
        (b"%PDF-1.7 ...", {}, "not in a format that can be read"),
        ("<html><body>Not found</body></html>", {}, "XML or HTML"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, content, **options)


def test_a_path_that_is_no_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        Loaded(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        Loaded(tmp_path)


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ('"Bar, ""The"" Inn"', 'Bar, "The" Inn'),
        ('"Two\r\nlines"', "Two lines"),
        ('12" Records', '12" Records'),
        ('"Old" Mill', '"Old" Mill'),
        (r'"The \"Old\" Mill"', 'The "Old" Mill'),
        (' "Bar, Inn" ', "Bar, Inn"),
        ('="007"', "007"),
        ("Cafe\u0301\u00a0 Ly\u200bg\0ten", "Café Lygten"),
    ],
)
def test_quotes_and_stray_characters(tmp_path, cell, name):
    assert load(tmp_path, f"{HEADER}1,{cell},1,2\n2,Next,1,2").names == [name, "Next"]


def test_an_open_quote_costs_one_row(tmp_path):
    loaded = load(tmp_path, f'{HEADER}1,"Bar,1,2\n2,Inn,1,2\n3,"Pub",1,2\n4,Spa,1,2', skip_bad_rows=True)
    assert loaded.set_aside == [(2, "unbalanced quotes")]
    assert [(entity.row_number, entity.name) for entity in loaded.entities] == [(3, "Inn"), (4, "Pub"), (5, "Spa")]


def test_two_stray_quotes_that_join_rows_are_pointed_out(tmp_path):
    assert "quotes join lines 2 to 4" in load(tmp_path, f'{HEADER}1,"Bar,1,2\n2,Inn,1,2\n3,Pizza 12",1,2').warnings
    assert load(tmp_path, f'{HEADER}1,"Bar,\nInn",1,2').warnings == ""


def test_rows_are_numbered_by_their_line_in_the_file(tmp_path):
    loaded = load(tmp_path, f'Shops, by town\n\n{HEADER}1,"A\nB",1,2\n,,,\n2,C,1,2\nSource: a survey\n')
    assert [entity.row_number for entity in loaded.entities] == [4, 7]
    assert loaded.set_aside == [(8, "no coordinates")]
    assert "the header is on line 3" in loaded.warnings


def test_a_row_of_totals_is_no_place_but_a_station_called_total_is(tmp_path):
    loaded = load(tmp_path, f"{HEADER}1,Total,1,2\n2,Shell,3,4\nTotal,,4,6")
    assert (loaded.names, loaded.set_aside) == (["Total", "Shell"], [(4, "a row of totals")])


def test_blank_and_repeated_headings_lose_no_values(tmp_path):
    loaded = load(tmp_path, ",name,name,lon,lat,\n0,Bar,Inn,1,2,note")
    assert loaded.columns == ["column_1", "name", "name_2", "lon", "lat", "column_6"]
    assert list(loaded.only.attributes.values()) == ["0", "Bar", "Inn", "1", "2", "note"]
    assert "repeats the name" in loaded.warnings


def test_a_header_alone_is_a_source_with_no_rows(tmp_path):
    assert load(tmp_path, HEADER).rows == []


def test_text_rows_are_trimmed_text(tmp_path):
    path = save(tmp_path, "\ufeffid_a;id_b;match\r\n007; 7 ;\r\n\r\n")
    assert list(readers.text_rows(path)) == [{"id_a": "007", "id_b": "7", "match": ""}]
    with pytest.raises(InputError, match="row 3"):
        list(readers.text_rows(save(tmp_path, "a,b\n1,2\n1,2,3")))


def test_text_rows_keep_an_unfamiliar_header_and_report_guesses(tmp_path):
    warnings = []
    path = save(tmp_path, "source_a,source_b,key\npoi,shop,café".encode("cp1252"))
    assert list(readers.text_rows(path, warnings)) == [{"source_a": "poi", "source_b": "shop", "key": "café"}]
    assert "read as cp1252" in warnings[0]


@pytest.mark.parametrize(
    ("file", "source"),
    [("a/Shops.CSV.gz", "Shops"), ("kent-latest.osm.pbf", "kent-latest"), ("v1.2.shp.zip", "v1.2"), ("a.dat", "a")],
)
def test_source_names(file, source):
    assert readers.source_name(file) == source


def test_a_plain_csv_file_needs_only_the_standard_library(tmp_path):
    script = (
        "import sys; before = set(sys.modules); from quadsky_db import readers;"
        "assert len(list(readers.read(sys.argv[1]).rows)) == 1;"
        "print(*{name.partition('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    path = save(tmp_path, f"{HEADER}1,Café,1,2")
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).split() == ["quadsky_db"]
