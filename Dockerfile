# Any Debian base with Python 3.11 or later and its venv module will do.
ARG BASE=python:3.13-slim

FROM ${BASE} AS build
WORKDIR /source
COPY requirements.txt .
RUN python3 -m venv /opt/acbridge && /opt/acbridge/bin/pip install --no-cache-dir --require-hashes -r requirements.txt
COPY pyproject.toml README.md ./
COPY acbridge acbridge
RUN /opt/acbridge/bin/pip install --no-cache-dir --no-deps . && /opt/acbridge/bin/pip uninstall --yes pip setuptools

FROM ${BASE}
RUN useradd --uid 10001 --user-group --groups dialout --no-create-home acbridge \
    && install -d -o acbridge -g acbridge /var/lib/acbridge
COPY --from=build /opt/acbridge /opt/acbridge
# The daemon touches the health file while every bus makes progress. In /dev/shm, that wears no disk.
ENV PATH=/opt/acbridge/bin:/usr/local/bin:/usr/bin:/bin \
    STATE_DIRECTORY=/var/lib/acbridge \
    ACBRIDGE_HEALTH_FILE=/dev/shm/acbridge-alive
USER 10001
VOLUME /var/lib/acbridge
HEALTHCHECK --interval=30s --start-period=30s CMD find "$ACBRIDGE_HEALTH_FILE" -newermt '-45 seconds' | grep -q .
ENTRYPOINT ["acbridge"]
CMD ["run", "-c", "/etc/acbridge/site.yaml"]
