"""Evidence from phones, websites, brands, reference codes and the user's other columns."""

from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence.entry import Evidence

# fmt: off
CONTACTS: tuple[Evidence[Comparison], ...] = (
    Evidence("same_phone", 3.5, "fixed", lambda c: c.shared_contact("phone"),
             "they have the same phone number, which few other records have"),
    Evidence("phones_differ", -0.5, "fixed", lambda c: c.differ("phone"),
             "the phone numbers differ"),
    Evidence("same_website", 2.0, "fixed", lambda c: c.shared_contact("website"),
             "they have the same website, which few other records have"),
    Evidence("websites_differ", -0.3, "fixed", lambda c: c.differ("website"),
             "the websites differ"),
    Evidence("same_brand", 1.0, "fixed", lambda c: c.brand_share > 0.85,
             "they are of one brand"),
    Evidence("brands_differ", -9.0, "fixed", lambda c: c.brand_share < 0.7,
             "they are of different brands", conflict=True),
    Evidence("same_code", 9.0, "fixed", lambda c: c.columns.code > 0,
             "they have the same reference code"),
    Evidence("codes_differ", -6.0, "fixed", lambda c: c.columns.code < 0,
             "their reference codes differ"),
    Evidence("other_columns", 1.0, "fixed", lambda c: c.columns.weight,
             "their other columns agree, by weights that are learnt", above=None),
    Evidence("own_phones_differ", -3.0, "fixed", lambda c: c.one_source * c["phones_differ"],
             "one source gives them two phone numbers", above=None),
)
# fmt: on
