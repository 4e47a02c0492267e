"""The files of words: their form, and that nothing but a file is needed for a language."""

import ast
import os
import re
import shutil
from collections import Counter

import pytest
from helpers import ROOT, place, quadsky, read_csv, save

from quadsky_db import InputError, languages
from quadsky_db.core.text.lexicon import shipped_phrases
from quadsky_db.core.text.phrases import ABOUT_NAMES, phrase_of
from quadsky_db.languages.form import parse


@pytest.mark.parametrize("code", languages.shipped())
def test_a_file_is_well_formed(code):
    language, phrases = languages.shipped()[code], shipped_phrases()[code]
    assert re.fullmatch("[a-z]{2,3}", code)
    for section in language.sections:
        for key in language.keys(section):
            words = language.words(section, key)
            assert words, f"[{section}] {key} is empty"
            assert len(set(words)) == len(words), f"[{section}] {key} repeats a word"
            assert section not in (*ABOUT_NAMES, "categories") or all(map(phrase_of, words)), f"[{section}] {key}"
    assert all(len(letter) == 1 for letter in language.words("language", "letters"))
    assert all(pair.count("/") == 1 for key in ("degrees", "grid") for pair in language.words("usual headings", key))
    assert bool(phrases.more_numbers) == bool(language.words("language", "numbers"))
    assert len({number.phrase: number.digits for number in phrases.numbers}) == len(
        {number[:2] for number in phrases.numbers}
    ), "a word stands for two numbers"


def test_every_set_of_opposites_has_two_members():
    keys = {key for language in languages.shipped().values() for key in language.keys("opposites")}
    assert min(Counter(key.split()[0] for key in keys).values()) >= 2


def test_the_code_holds_no_word_in_letters_beyond_ascii():
    found = []
    for file in (ROOT / "quadsky_db").rglob("*.py"):
        tree = ast.parse(file.read_text("utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and id(n) not in docstrings]
        literal = [text for text in texts if isinstance(text, str) and text in file.read_text("utf-8")]
        words = [word for text in literal for word in re.findall(r"[^\W\d_²]{2,}", text) if not word.isascii()]
        found += [(file.name, word) for word in words if file.name not in ("decoding.py", "city.py")]
    assert found == []


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[short form]\na = b", "line 1: There is no section 'short form'. Is it 'short forms'"),
        ("[kinds]\n\nfod = canteen", "line 3: .*Is it 'food'"),
        ("hospital = hsp", "line 1: It takes a .section"),
        ("[short forms]\nhospital hsp", "line 2: It takes"),
        ("[numbers]\nthree = 3", "starts like '3'"),
        ("[opposites]\nnorth = boreal", "starts like 'compass north'"),
    ],
)
def test_a_fault_is_named_with_its_line(text, complaint):
    with pytest.raises(InputError, match=complaint):
        parse(text, "mine.ini")


def test_lines_go_on_when_indented_and_add_up_when_repeated():
    language = parse("# A remark\n[Kinds]\nFood = a b,\n   c，d\n[names]\n[kinds]\nfood=e,", "mine.ini")
    assert language.words("kinds", "food") == ["a b", "c", "d", "e"]


MADE_UP = """
[names]
fillers = zu
legal forms = qx
[short forms]
vorlanthe = vl
[numbers]
3 = brelf
[opposites]
compass north = ummar
compass south = ossik
[kinds]
worship = thrannow
learning = skellith
[headings]
name = yorvith
lon = waxel
lat = hemmel
"""
# Metres apart, two names, and whether they are one place.
IN_THE_MADE_UP_LANGUAGE = [
    (60, "Vorlanthe Amsel", "VL zu Amsel QX", True),
    (200, "Brelf Dunmor", "3 Dunmor", True),
    (5, "Kestra Tovin Orlo Ummar", "Kestra Tovin Orlo Ossik", False),
    (5, "Pello Marvik Anso Thrannow", "Pello Marvik Anso Skellith", False),
]


def test_one_file_adds_a_language(tmp_path):
    shutil.copytree(ROOT / "quadsky_db", tmp_path / "quadsky_db", copy_function=shutil.copyfile)
    for side in (0, 1):
        rows = [place(n, case[1 + side], case[0] * side, 3000 * n) for n, case in enumerate(IN_THE_MADE_UP_LANGUAGE)]
        save(tmp_path / f"{side}.csv", rows)

    def linked():
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        done = quadsky("join", "0.csv", "1.csv", "--out", "out.csv", cwd=tmp_path, env=environment)
        return [bool(row["id_right"]) for row in read_csv(tmp_path / "out.csv")], done.stdout

    expected = [case[3] for case in IN_THE_MADE_UP_LANGUAGE]
    assert linked()[0] == [not each for each in expected]

    (tmp_path / "quadsky_db" / "languages" / "qqq.ini").write_text(MADE_UP)
    left = tmp_path / "0.csv"
    left.write_text(left.read_text().replace("name,lon,lat", "yorvith,waxel,hemmel"))
    found, summary = linked()
    assert (found, "languages: qqq" in summary) == (expected, True)
