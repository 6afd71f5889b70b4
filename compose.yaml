# The app, its workers and Redis. More workers: docker compose up --scale worker=3
x-crisa: &crisa
  build: .
  environment:
    CRISA_REDIS_URL: redis://redis:6379/0
  depends_on: [redis]
  restart: unless-stopped

services:
  web:
    <<: *crisa
    ports: ["127.0.0.1:8050:8050"]
  worker:
    <<: *crisa
    command: [crisa-worker]
    healthcheck: {disable: true}
  # It publishes no port: whoever can write to it can run code in the app.
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, "", --maxmemory, 500mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped
