"""Filling empty result tables first and indexing them afterwards, which is several times faster."""

from quadsky_db.store.database import Database, query

WORTH_IT = 50_000  # records


class PutOff:
    """Only for a database's first result. Its views have no row yet, and their readers wait until it is there."""

    def __init__(self, db: Database, records: int) -> None:
        self.db = db
        self.definitions = list[str]()
        if records >= WORTH_IT and db.value("lock_empty_results"):
            for index in db.run("result_indexes"):
                db.execute(query("drop_index").format(name=index["name"]))
                self.definitions.append(index["definition"])

    def build(self) -> None:
        for definition in self.definitions:
            self.db.execute(definition)
