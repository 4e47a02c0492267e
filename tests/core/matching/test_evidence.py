from quadsky_db.core.matching.evidence import BITS, EVIDENCE, sentences


def test_every_entry_has_its_own_name_and_words():
    assert (
        len({entry.name for entry in EVIDENCE})
        == len({entry.says for entry in EVIDENCE if entry.says})
        == len(EVIDENCE)
    )


def test_explain_has_words_for_every_bit_and_the_bits_fit_a_bigint():
    assert [each["bit"] for each in sentences()] == list(BITS.values())
    assert max(BITS.values()) < 63
