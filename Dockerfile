FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 CRISA_CACHE_DIR=/home/crisa/cache
RUN useradd --create-home crisa
WORKDIR /srv/crisa

COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md app.py ./
COPY crisa_core crisa_core
COPY pages pages
COPY assets assets
COPY docs docs
RUN pip install --no-cache-dir ".[team]"

USER crisa
WORKDIR /home/crisa
EXPOSE 8050
HEALTHCHECK --start-period=20s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8050/healthz', timeout=3)"]
# crisa-web runs gunicorn.
CMD ["crisa-web", "--host", "0.0.0.0", "--port", "8050"]
