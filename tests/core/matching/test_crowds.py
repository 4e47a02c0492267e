from helpers import groups_of, in_memory, place


def test_a_crowded_spot_is_named_and_the_rest_is_linked():
    crowd = [place(n, f"Registered Company {n} Ltd") for n in range(3000)]
    sources = {
        "a": [*crowd, place("x", "Wrenfield Arms", 5000), place("y", "Quillon Optics")],
        "b": [
            place("x", "Wrenfield Arms", 5010),
            place("y", "Quillon Optics Ltd"),
            place("z", "Registered Company 1234"),
        ],
    }
    records, found = in_memory(sources)
    assert {group for group in groups_of(records, found) if " " in group} == {"ax bx", "ay by", "a1234 bz"}
    assert "records round (10.01000, 50.01000)" in found.warnings[0]
