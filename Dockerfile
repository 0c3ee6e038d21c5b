FROM python:3.13-slim

ENV LABUNC_HOME=/data PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore

# For names in other scripts in the reports.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /tmp/
RUN pip install -r /tmp/requirements.txt

COPY . /tmp/source
RUN pip install --no-deps /tmp/source \
    && rm -r /tmp/source \
    && useradd --uid 10001 --home-dir /data --create-home labunc \
    && install -d -o labunc -g labunc -m 700 /backups

USER labunc
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=120s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
ENTRYPOINT ["labunc"]
CMD ["serve", "--host", "0.0.0.0"]
