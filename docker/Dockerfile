# Build from the top of the checkout: docker compose -f docker/compose.yaml up --build
FROM postgres:15-bookworm

COPY . /usr/src/quadsky-db
RUN sh /usr/src/quadsky-db/scripts/install-into-server /opt/quadsky-db \
    && ln -s /opt/quadsky-db/venv/bin/quadsky /usr/local/bin/quadsky \
    && rm -rf /usr/src/quadsky-db /var/lib/apt/lists/*
COPY docker/first-start.sql /docker-entrypoint-initdb.d/quadsky.sql

ENV PYTHONPATH=/opt/quadsky-db/python OPENBLAS_NUM_THREADS=1 POSTGRES_DB=quadsky
CMD ["postgres", "-c", "shared_preload_libraries=pg_cron", "-c", "cron.database_name=quadsky", \
     "-c", "cron.use_background_workers=on", "-c", "max_worker_processes=16", "-c", "max_wal_size=4GB"]
