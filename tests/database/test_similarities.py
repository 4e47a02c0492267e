import pytest
from helpers import one


@pytest.fixture(scope="module")
def db(cluster):
    from quadsky_db import connect

    with connect(cluster.url()) as opened:
        yield opened


@pytest.mark.parametrize(
    ("function", "a", "b", "expected"),
    [
        ("text_sim", "Skippers Grill", "Skippers Grillbar", 0.8235),
        ("text_sim", "東京書店", "東京書房", 0.75),
        ("text_sim", None, None, 0),
        ("text_sim", "", "", 0),
        ("address_sim", "Jyllandsgade 15, 9480 Løkken", "JYLLANDSGADE 15 9480 Løkken", 1),
        ("address_sim", "Jyllandsgade 15 9480 Løkken", "Jyllandsgade 15 9480 Løkken Denmark", 0.9),
        ("address_sim", "Jyllandsgade 15 9480 Løkken", "Jyllandsgade 75 9480 Løkken", 0),
        ("address_sim", "Main St 1", "Main St 15", 0),
        ("address_sim", None, "", 0),
        ("semantic_sim", ["restaurant", "italian"], ["food", "pizza"], 0.4286),
        ("semantic_sim", ["restaurant"], ["food"], 0.4),
        ("semantic_sim", ["italian"], ["food"], 0.4286),
        ("semantic_sim", ["restaurant"], ["pizza"], 0.3333),
        ("semantic_sim", ["italian"], ["pizza"], 0.3529),
        ("semantic_sim", ["zzxq", None], ["zzxq"], 1),
        ("semantic_sim", None, [], 0),
        ("same_phone", "(+36) 20 5550 100", "06205550100", True),
        ("same_phone", "+36 20 5550 100", "+44 20 5550 100", False),
        ("same_phone", None, None, False),
        ("same_website", "https://www.Inn.example/?utm_source=x", "inn.example", True),
        ("same_website", "pages.example/inn", "pages.example/bar", False),
        ("same_number", "1.234,50", "1,234.5", True),
        ("same_number", "12", "13", False),
        ("same_date", "2024-03-09", "9th March 2024", True),
        ("same_date", "01/02/2024", "02/01/2024", False),
        ("same_hours", "Mo-Fr 09:00-17:00", "Monday to Friday 9am-5pm", True),
        ("same_hours", "Mo-Fr 09:00-17:00", "Mo-Sa 09:00-17:00", False),
    ],
)
def test_worked_examples(db, function, a, b, expected):
    assert one(db, f"SELECT quadsky.{function}(%s, %s)", a, b) == pytest.approx(expected, abs=5e-5)
