"""Which language gives a word its meaning, the user's own words, and letter case."""

import pytest
from helpers import in_memory, link, links, links_of, one, place, quadsky, read_csv, save, sql, town, untidy
from hypothesis import given
from hypothesis import strategies as st

import quadsky_db
from quadsky_db import InputError
from quadsky_db.core.learning.languages import source_languages
from quadsky_db.core.matching.name_likeness import name_likeness
from quadsky_db.core.text.lexicon import Vocabulary, lexicon_of
from quadsky_db.core.text.profile import profile

WORDS = "[short forms]\nwater reclamation facility = wwtp, sewage works\n"
PLANTS = {"a": [place(1, "Osier WWTP")], "b": [place(1, "Osier Water Reclamation Facility", 170)]}


def core(name, *codes):
    return " ".join(profile(name, lexicon=lexicon_of(Vocabulary(codes, has_numbers=True))).names[0].core)


@pytest.mark.parametrize(
    ("name", "code", "there", "other", "elsewhere"),
    [
        ("Die Cut Van Hire", "de", "cut van hire", "en", "die cut van hire"),
        ("Fire Ege", "da", "4 ege", "en", "fire ege"),
        ("Once Upon", "es", "11 upon", "en", "once upon"),
        ("Ten Dom", "en", "10 dom", "pl", "ten dom"),
        ("Nordvik AB", "sv", "nordvik", "en", "nordvik ab"),
        ("Dos Olmos", "es", "2 olmo", "pt", "olmo"),
    ],
)
def test_a_word_has_its_own_languages_meaning(name, code, there, other, elsewhere):
    assert (core(name, code), core(name, other)) == (there, elsewhere)


def test_the_commoner_language_decides_and_a_foreign_name_is_read_in_its_own():
    assert (core("Fire Ege", "en", "da"), core("Fire Ege", "da", "en")) == ("fire ege", "4 ege")
    assert core("Bäckerei der Stolle GmbH", "en") == "backerei stolle"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("Apotheke am Markt", ""), ("Stolle", "")], ["de"]),
        ([("Żabka", "ul. Lipowa 3")], ["pl"]),
        ([("Аптека Здоровье", "")], ["ru"]),
        ([("Heron Bakery", "")] * 99 + [("Boulangerie Odran", "")], ["en"]),
        ([("Apotheek Odran", "")] * 6 + [("Pharmacie Odran", "")] * 4, ["nl", "fr"]),
        ([("Kessary", "")], []),
    ],
)
def test_languages_are_found_from_the_rows(rows, expected):
    assert list(source_languages(rows)) == expected


@given(st.text(st.sampled_from("aeinostIX .,-()/'ßıİσςΣéÉдДǆﬁ店3"), max_size=30))
def test_case_never_changes_a_profile(text):
    forms = text, text.upper(), text.lower(), text.title()
    assert len({profile(each, (), each, each, [each], brand=each) for each in forms}) == 1


@pytest.mark.parametrize("change", [str.upper, str.lower, str.swapcase])
def test_case_never_changes_a_result(change):
    rows = untidy(town(600))
    rows["a"] += [row | {"id": f"x{row['id']}", "lat": row["lat"] + 2e-5} for row in rows["a"][:40]]
    other = {
        source: [
            row | {key: change(row[key]) for key in ("name", "address") if row.get(key) and n % 2}
            for n, row in enumerate(own)
        ]
        for source, own in rows.items()
    }
    ours, theirs = in_memory(rows)[1].whole, in_memory(other)[1].whole
    assert ours.ranking.log_odds.tolist() == theirs.ranking.log_odds.tolist()


def test_names_are_alike_outside_a_run_where_a_run_links_them():
    pairs = [("Torvane Tower II", "Torvane Tower 2"), ("Kentish Fried Cod", "KFC"), ("Wrenfeld Arms", "Wrenfield Arms")]
    pairs += [("Quay Block North", "Quay Block South"), ("Olave Church", "Olave School"), ("Gate 12", "Gate 13")]
    in_a_run = [bool(links_of(*in_memory({"a": [place(1, x)], "b": [place(1, y, 3)]}))) for x, y in pairs]
    assert (name_likeness(*zip(*pairs, strict=True)) > 0.5).tolist() == in_a_run == [True] * 3 + [False] * 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_own_words_in_a_file_as_an_editor_saves_it(tmp_path, encoding):
    files = [save(tmp_path / f"{name}.csv", rows) for name, rows in PLANTS.items()]
    (tmp_path / "mine.ini").write_text(f"# Kläranlagen\n{WORDS}", encoding, newline="\r\n")
    assert len(quadsky_db.join(*files, how="inner")) == 0
    quadsky("join", *files, "--words", tmp_path / "mine.ini", "--out", tmp_path / "out.csv")
    assert read_csv(tmp_path / "out.csv")[0]["id_right"] == "1"


def test_faults_in_own_words_and_languages_are_named(tmp_path):
    file = save(tmp_path / "a.csv", PLANTS["a"])
    with pytest.raises(InputError, match="no file of words"):
        quadsky_db.dedupe(file, words="nowhere.ini")
    with pytest.raises(InputError, match=r"a\.csv, line 1"):
        quadsky_db.dedupe(file, words=file)
    with pytest.raises(InputError, match=r"no language 'german'. There are: .* de, "):
        quadsky_db.dedupe(file, languages="German")
    with pytest.warns(UserWarning, match=r"under \[headings\] were not used"):
        quadsky_db.dedupe(file, words="[headings]\nname = yorvith")


@pytest.mark.parametrize("relearn", ["auto", "never"])
def test_a_stored_linkage_keeps_the_words_themselves(client, tmp_path, relearn):
    link(client, PLANTS, relearn=relearn)
    assert links(client) == set()
    (tmp_path / "mine.ini").write_text(WORDS)
    client.link("a", "b", words="mine.ini", relearn=relearn)
    (tmp_path / "mine.ini").unlink()
    client.load(save("a.csv", [*PLANTS["a"], place(2, "Tovin Sewage Works", 5000)]))
    sql(client, "CALL quadsky.link()")
    assert links(client) == {("a", "1", "b", "1")}
    assert one(client, "SELECT source_id FROM quadsky.lookup('Tovin WWTP', ST_Point(10.08, 50.01, 4326))") == "2"


def test_no_setting_names_a_file_on_the_server(client):
    link(client, PLANTS)
    with pytest.raises(Exception, match="a server reads no files"):
        sql(client, """CALL quadsky.link(settings => '{"words": "mine.ini"}')""")
