# PICKFACE_API_KEYS=your-key docker compose up --scale worker=4
x-pickface: &pickface
  build: .
  restart: unless-stopped
  stop_grace_period: 40s
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    volumes: ["redis-data:/data"]
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep PONG"]
      interval: 2s
      retries: 30

  api:
    <<: *pickface
    command: ["serve", "--workers", "0"]
    environment:
      PICKFACE_REDIS_URL: redis://redis:6379/0
      PICKFACE_API_KEYS: ${PICKFACE_API_KEYS:-} # Without any, the API refuses to start.
      PICKFACE_DRAIN_SECONDS: "20"
    ports: ["8000:8000"]
    volumes: ["sites:/data"]

  worker:
    <<: *pickface
    command: ["worker"]
    environment:
      PICKFACE_REDIS_URL: redis://redis:6379/0
    healthcheck:
      disable: true # A worker has no port. The API's /health/ready counts the living ones.
    deploy:
      replicas: 2

volumes:
  redis-data:
  sites:
