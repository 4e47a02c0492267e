from hypothesis import given
from hypothesis import strategies as st

from quadsky_db.core.matching.term_frequencies import tokens_of
from quadsky_db.core.text.packing import PackedProfiles, pack_profile, unpack_profile
from quadsky_db.core.text.profile import profile


@given(st.text(), st.text(), st.text())
def test_any_text_gives_a_profile_that_fits_on_one_line(name, address, other):
    made = profile(name, [other], address, other, [other], other, other)
    assert unpack_profile(pack_profile(made)) == made
    assert "\n" not in pack_profile(made)
    assert tokens_of(PackedProfiles.of([made])).counts.sum() >= len(made.names[:1])


def test_a_profile_has_named_parts():
    made = profile("Heron Books Ltd (Quayside)", address="Unit 4, 12 Mill Lane", postcode="ab1 2cd")
    assert [(name.core, name.qualifier) for name in made.names] == [(("heron", "book"), ("quayside",))]
    assert made.address._asdict() == {
        "street": ("mill",),
        "words": ("mill",),
        "numbers": ("12",),
        "unit": "4",
        "street_types": ("l",),
        "postcode": "ab12cd",
    }
