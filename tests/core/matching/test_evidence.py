from quadsky_db.core.matching.evidence import BITS, EVIDENCE, sentences


def test_every_entry_has_its_own_name_and_words():
    assert (
        len({entry.name for entry in EVIDENCE})
        == len({entry.says for entry in EVIDENCE if entry.says})
        == len(EVIDENCE)
    )


def test_explain_has_words_for_every_bit_and_no_bit_has_two_meanings():
    bits = [each["bit"] for each in sentences()]
    assert set(BITS.values()) < set(bits)
    assert len(set(bits) | {0, 1, 63, 127}) == len(bits) + 4
