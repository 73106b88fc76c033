# Serves MUSTER_URL itself, with a certificate that Caddy gets and keeps. Its host name must lead to this machine.
services:
  proxy:
    environment:
      PROXY_SITE: ${MUSTER_URL:?put the https address in .env}
    ports: ["80:80", "443:443"]
