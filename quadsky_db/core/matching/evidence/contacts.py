"""Evidence from phones and websites."""

from quadsky_db.core.matching.evidence.entry import Evidence

# fmt: off
CONTACTS = (
    Evidence("same_phone", 3.5, "fixed", lambda c: c.shared_contact("phone"),
             "they have the same phone number, which few other records have"),
    Evidence("phones_differ", -0.5, "fixed", lambda c: c.differ("phone"),
             "the phone numbers differ"),
    Evidence("same_website", 2.0, "fixed", lambda c: c.shared_contact("website"),
             "they have the same website, which few other records have"),
    Evidence("websites_differ", -0.3, "fixed", lambda c: c.differ("website"),
             "the websites differ"),
)
# fmt: on
