# Two replicas behind nginx, over a durable Redis. docs/operations.md has the steps.
name: paredown

x-replica: &replica
  build: ..
  image: paredown:0.2.0
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  volumes:
    # Uploads wait here until they are read.
    - /tmp
    # The folder, since a mounted file keeps its old content when an editor replaces it.
    - ./secrets:/secrets:ro
  environment:
    PAREDOWN_REDIS: redis://:${REDIS_PASSWORD:?set it in deploy/.env}@redis:6379
    PAREDOWN_API_KEYS: /secrets/api-keys
    PAREDOWN_WEB: 0.0.0.0:8080
    PAREDOWN_WEB_URL: ${PAREDOWN_WEB_URL:-http://localhost:8080}
  depends_on:
    redis: {condition: service_healthy}

services:
  replica-a: *replica
  replica-b: *replica

  proxy:
    image: nginx:1.28
    restart: unless-stopped
    volumes: ["./nginx.conf:/etc/nginx/nginx.conf:ro"]
    # Loopback only, until nginx.conf has a certificate.
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    depends_on:
      replica-a: {condition: service_healthy, restart: true}
      replica-b: {condition: service_healthy, restart: true}

  redis:
    image: redis:7.4
    restart: unless-stopped
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    volumes: ["redis:/data"]
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s

volumes:
  redis:
