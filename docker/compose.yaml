# Two replicas behind a proxy. In this folder:
#
#   printf 'MUSTER_SECRET=%s\nPOSTGRES_PASSWORD=%s\n' "$(openssl rand -hex 32)" "$(openssl rand -hex 16)" > .env
#   docker compose up --build --wait
#   docker compose exec muster-1 muster init
#   docker compose exec muster-1 muster operators add you@example.com
#
# Muster is then at http://localhost:4000, and its mail at http://localhost:8025. For more than a trial, add to .env:
#
#   MUSTER_URL=https://auth.example.com
#   SMTP_URL=smtps://user:password@mail.example.com
#   COMPOSE_FILE=compose.yaml:compose.tls.yaml    to serve TLS on ports 80 and 443; or, behind a proxy of your own,
#   FRONT_PROXIES=172.29.40.1                     the addresses that it connects from; this one is the host's
name: muster

x-replica: &replica
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    MUSTER_URL: ${MUSTER_URL:-http://localhost:4000}
    MUSTER_SECRET: ${MUSTER_SECRET:?put it in .env, as the top of compose.yaml shows}
    DATABASE_URL: postgres://muster@postgres/muster
    # Apart from the URL, where some characters would have to be encoded.
    PGPASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    REDIS_URL: redis://redis:6379
    SMTP_URL: ${SMTP_URL:-smtp://mail:1025}
    MUSTER_TRUST_PROXY: &proxy-address 172.29.40.2
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }
    mail: { condition: service_started }
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  init: true
  # Longer than Muster takes to drain.
  stop_grace_period: 20s
  restart: unless-stopped

services:
  muster-1: *replica
  muster-2: *replica

  proxy:
    image: caddy:2-alpine
    ports: ["127.0.0.1:4000:4000"]
    environment:
      PROXY_SITE: ":4000"
      FRONT_PROXIES: ${FRONT_PROXIES:-127.0.0.1}
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    networks:
      default: { ipv4_address: *proxy-address }
    depends_on:
      muster-1: { condition: service_healthy }
      muster-2: { condition: service_healthy }
    restart: unless-stopped

  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: muster
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP: on its first start, a temporary server answers on the socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, muster]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    # It holds nothing durable.
    command: [redis-server, --save, ""]
    restart: unless-stopped

  mail:
    image: axllent/mailpit:v1.21
    ports: ["127.0.0.1:8025:8025"]
    restart: unless-stopped

networks:
  default:
    ipam:
      # The proxy's address lies outside the range that is handed out, so no other container can take it.
      config: [{ subnet: 172.29.40.0/24, ip_range: 172.29.40.128/25, gateway: 172.29.40.1 }]

volumes:
  postgres:
  certificates:
