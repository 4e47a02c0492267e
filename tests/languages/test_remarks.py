from quadsky_db.languages import form


def test_a_remark_after_the_words_is_no_word():
    plain = form.parse("[short forms]\nhospital = hosp, #h", "plain")
    remarked = form.parse("[short forms] # ours\nhospital = hosp, #h # as on the signs", "remarked")
    assert "#h" in plain.words("short forms", "hospital")
    assert remarked.words("short forms", "hospital") == plain.words("short forms", "hospital")
