ARG BASE=python:3.11-slim
FROM $BASE AS build
# For a build from a folder of wheels.
ARG PIP_NO_INDEX
ARG PIP_FIND_LINKS
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY deploy/image/constraints.txt ./
ENV PIP_CONSTRAINT=/source/constraints.txt
COPY cases cases
COPY protos protos
COPY services services
RUN python -m venv /opt/adequa && /opt/adequa/bin/pip install --no-cache-dir .

FROM $BASE
RUN useradd --uid 10001 --create-home adequa
COPY --from=build /opt/adequa /opt/adequa
ENV PATH=/opt/adequa/bin:$PATH PYTHONUNBUFFERED=1
# Compiled for any processor, so that a read-only container finds it wherever it runs.
ENV ADEQUA_CACHE_DIR=/opt/adequa/compiled NUMBA_CPU_NAME=generic
RUN adequa compile && chmod -R a+rX /opt/adequa/compiled
USER 10001
WORKDIR /home/adequa
EXPOSE 50051 9090
ENTRYPOINT ["adequa"]
CMD ["--help"]
