# Bookworm's pg_dump and pg_restore are version 15, like the server in docker-compose.yml.
FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-client \
    && rm -r /var/lib/apt/lists/*

ENV PYTHONUNBUFFERED=1 TANKROUTE_DATA_DIR=/data TANKROUTE_CACHE_DIR=/data/cache
COPY . /source
RUN pip install --no-cache-dir /source \
    && rm -r /source \
    && useradd --create-home tankroute \
    && install -d -o tankroute /data

USER tankroute
WORKDIR /data
EXPOSE 8000
CMD ["tankroute", "web", "--host", "0.0.0.0"]
