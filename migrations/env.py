"""Alembic's entry. It only writes SQL: `quadsky db install` and the extension's scripts both run that text."""

from alembic import context

context.configure(
    dialect_name="postgresql", version_table_schema="quadsky", literal_binds=True, transactional_ddl=False
)
context.run_migrations()
