# Any Debian-like image with Python 3.11 or newer, and its venv module, will do.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY proto proto
COPY examples examples
COPY clients/python clients/python
COPY clients/web clients/web
COPY service service
# constraints.txt pins the versions.
# hadolint ignore=DL3013
RUN python3 -m venv /opt/paredown \
    && /opt/paredown/bin/pip install --no-cache-dir --constraint constraints.txt ".[otel]"

FROM ${BASE_IMAGE}
COPY --from=build /opt/paredown /opt/paredown
RUN install --directory --owner=10001 --group=10001 /data
# On these addresses the service starts only with authentication, or when told to do without.
ENV PATH=/opt/paredown/bin:${PATH} \
    HOME=/tmp \
    PAREDOWN_DATA_DIR=/data \
    PAREDOWN_LISTEN=0.0.0.0:50051 \
    PAREDOWN_METRICS=0.0.0.0:9464
USER 10001:10001
EXPOSE 50051 8080 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
    CMD ["python3", "-m", "paredown_service.probe"]
ENTRYPOINT ["paredown"]
CMD ["serve"]
